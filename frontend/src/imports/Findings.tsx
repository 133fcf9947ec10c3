import { useState } from "react";
import type { Schemas } from "../api/client";
import { ClassShares } from "../projects/ClassShares";
import {
  Badge,
  Button,
  type Column,
  formatCount,
  formatDuration,
  Notice,
  plural,
  Stat,
  Stats,
  Table,
  Warnings,
} from "../ui";
import { ChannelCount, RecordingFindings } from "./RecordingFindings";
import { totalsOf } from "./totals";

type Report = Schemas["ImportReport"];
type Recording = Schemas["RecordingReport"];

function Totals({ report, refused }: { report: Report; refused: number }) {
  const totals = totalsOf(report);
  return (
    <>
      <Stats>
        <Stat
          label="New recordings"
          value={formatCount(totals.added)}
          hint={`${formatDuration(totals.seconds)} of EEG`}
        />
        <Stat
          label="Labelled sequences"
          value={formatCount(totals.labelled)}
          hint={`from ${plural(report.label_files.length, "label file")}`}
        />
        <Stat label="Unlabelled sequences" value={formatCount(totals.unlabelled)} />
        <Stat label="Already here" value={formatCount(totals.unchanged)} />
        <Stat label="Refused" value={formatCount(refused)} />
      </Stats>
      <ClassShares counts={totals.labels} />
      {totals.relabelled > 0 && (
        <Notice tone="warning">
          This import {report.dry_run ? "would change" : "changed"}{" "}
          {plural(totals.relabelled, "present label")}. It can be undone under Past imports.
        </Notice>
      )}
    </>
  );
}

function OutcomeBadge({
  recording: { outcome, warnings },
  dryRun,
}: {
  recording: Recording;
  dryRun: boolean;
}) {
  const texts: Partial<Record<Recording["outcome"], string>> = {
    imported: dryRun ? "New" : "Imported",
    restored: dryRun ? "Signal to restore" : "Signal restored",
    replaced: dryRun ? "Signal to replace" : "Signal replaced",
    labelled: "New labels",
  };
  const text = texts[outcome];
  return (
    <span className="row">
      {text ? <Badge tone="good">{text}</Badge> : <Badge>Already here</Badge>}
      {warnings.length > 0 && <Badge tone="warning">{plural(warnings.length, "warning")}</Badge>}
    </span>
  );
}

function Readable({ recordings, dryRun }: { recordings: Recording[]; dryRun: boolean }) {
  const [chosen, setChosen] = useState<string>();
  const shown =
    recordings.find(({ name }) => name === chosen) ?? (dryRun ? recordings[0] : undefined);
  const labelled = ({ labels }: Recording) =>
    Object.values(labels?.labels ?? {}).reduce((sum, count) => sum + count, 0);
  const columns: Column<Recording>[] = [
    {
      header: "Recording",
      cell: ({ name }) => (name === shown?.name ? <strong>{name}</strong> : name),
    },
    { header: "Patient", cell: ({ patient }) => patient },
    {
      header: "Result",
      cell: (recording) => <OutcomeBadge recording={recording} dryRun={dryRun} />,
    },
    { header: "Length", numeric: true, cell: ({ signal }) => formatDuration(signal?.duration) },
    {
      header: "Channels",
      numeric: true,
      cell: ({ signal }) => signal && <ChannelCount masked={signal.masked} />,
    },
    { header: "Gaps", numeric: true, cell: ({ signal }) => formatCount(signal?.n_gaps) },
    { header: "Labelled", numeric: true, cell: (recording) => formatCount(labelled(recording)) },
    {
      header: "Actions",
      actions: true,
      cell: ({ name }) => (
        <Button
          small
          aria-label={`Details of ${name}`}
          disabled={name === shown?.name}
          onClick={() => setChosen(name)}
        >
          Details
        </Button>
      ),
    },
  ];
  return (
    <>
      <Table
        label="Results by recording"
        columns={columns}
        rows={recordings}
        rowKey={(_, index) => index}
        pageSize={6}
      />
      {shown && <RecordingFindings recording={shown} />}
    </>
  );
}

/** What an import did, or in a preview would do. */
export function Findings({ report }: { report: Report }) {
  const refused = report.recordings.filter(({ outcome }) => outcome === "refused");
  // Those with warnings come first, or a long list would hide them.
  const readable = report.recordings
    .filter(({ outcome }) => outcome !== "refused")
    .sort((a, b) => b.warnings.length - a.warnings.length);
  return (
    <>
      <Totals report={report} refused={refused.length} />
      <Warnings warnings={report.warnings} />
      {refused.length > 0 && (
        <Table
          label="Refused files"
          columns={[
            { header: "Result", cell: () => <Badge tone="danger">Refused</Badge> },
            { header: "File and cause", cell: ({ error }) => error },
          ]}
          rows={refused}
          rowKey={(_, index) => index}
          pageSize={6}
        />
      )}
      {readable.length > 0 && <Readable recordings={readable} dryRun={report.dry_run} />}
    </>
  );
}
