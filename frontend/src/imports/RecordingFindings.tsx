import type { Schemas } from "../api/client";
import { StaticTrace } from "../eeg/StaticTrace";
import {
  Badge,
  ClassBadge,
  Disclosure,
  Facts,
  formatClock,
  formatCount,
  formatDuration,
  Table,
  Warnings,
} from "../ui";
import { LabelledWindow } from "./LabelledWindow";

type Signal = Schemas["SignalReport"];

const BIPOLAR_CHANNELS = 16;
const GAPS_NAMED = 5;

export function ChannelCount({ masked }: { masked: string[] }) {
  const text = `${BIPOLAR_CHANNELS - masked.length} of ${BIPOLAR_CHANNELS}`;
  return masked.length > 0 ? <Badge tone="warning">{text}</Badge> : text;
}

function describeGaps({ gaps, n_gaps }: Signal): string {
  const named = gaps
    .slice(0, GAPS_NAMED)
    .map((gap) => `${formatDuration(gap.duration)} at ${formatClock(gap.start)}`);
  if (n_gaps > GAPS_NAMED) named.push(`and ${formatCount(n_gaps - GAPS_NAMED)} more`);
  return named.join(", ") || "None";
}

function LabelCounts({ summary }: { summary: Schemas["LabelSummary"] }) {
  const counts = [...Object.entries(summary.labels), [null, summary.unlabelled] as const];
  return (
    <div className="row">
      {counts
        .filter(([, count]) => count > 0)
        .map(([label, count]) => (
          <span key={label}>
            <ClassBadge label={label} /> {formatCount(count)}
          </span>
        ))}
    </div>
  );
}

function Channels({ channels }: { channels: Signal["channels"] }) {
  return (
    <Disclosure summary={`The file's ${channels.length} channels`}>
      <Table
        label="Channels"
        columns={[
          { header: "Label in the file", cell: ({ label }) => label },
          {
            header: "Read as",
            cell: ({ used_for }) => used_for.join(", ") || <span className="muted">Not used</span>,
          },
          { header: "Unit", cell: ({ unit }) => unit },
          { header: "Rate", numeric: true, cell: ({ sfreq }) => `${Number(sfreq.toFixed(2))} Hz` },
        ]}
        rows={channels}
        rowKey={(_, index) => index}
        pageSize={32}
      />
    </Disclosure>
  );
}

/** One recording of a report, with a picture of its trace where the report has one. */
export function RecordingFindings({ recording }: { recording: Schemas["RecordingReport"] }) {
  const { name, file, signal, labels, windows, warnings } = recording;
  const trace = signal?.trace;
  return (
    <section className="card" aria-label={`Findings for ${name}`}>
      <h3>{file ?? name}</h3>
      <Warnings warnings={warnings} />
      <Facts
        facts={{
          ...(signal && {
            Format: signal.format,
            "Masked channels": signal.masked.join(", ") || "None",
            Gaps: describeGaps(signal),
          }),
          ...(labels && { Sequences: <LabelCounts summary={labels} /> }),
        }}
      />
      {trace && (
        <figure>
          <StaticTrace
            names={trace.ch_names}
            rows={trace.microvolts}
            sfreq={trace.sfreq}
            height={400}
            label={`EEG of ${name}`}
          />
          <figcaption>
            <small>From {formatClock(trace.start)}, filtered for display. Negative is up.</small>
          </figcaption>
        </figure>
      )}
      {windows.length > 0 && (
        <>
          <p className="muted">
            The first labelled windows are shaded. If a pattern lies outside its shading, the times
            are shifted.
          </p>
          {windows.map((labelled) => (
            <LabelledWindow key={labelled.start} labelled={labelled} />
          ))}
        </>
      )}
      {signal && <Channels channels={signal.channels} />}
    </section>
  );
}
