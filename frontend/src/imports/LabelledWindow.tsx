import type { Schemas } from "../api/client";
import { StaticTrace } from "../eeg/StaticTrace";
import { MARGIN } from "../eeg/signal/geometry";
import { ClassBadge, formatClock } from "../ui";
import styles from "./LabelledWindow.module.css";

/** A window that a row would label, shaded within the seconds around it. */
export function LabelledWindow({ labelled }: { labelled: Schemas["LabelledWindow"] }) {
  const { start, duration, label, file, line, trace } = labelled;
  const seconds = (trace.microvolts[0]?.length ?? 0) / trace.sfreq;
  const share = (part: number) => `${(100 * part) / seconds}%`;
  return (
    <figure>
      <figcaption>
        <ClassBadge label={label} /> from {formatClock(start)} to {formatClock(start + duration)}{" "}
        <small>
          ({file}, line {line})
        </small>
      </figcaption>
      <div className={styles.picture}>
        <StaticTrace
          names={trace.ch_names}
          rows={trace.microvolts}
          sfreq={trace.sfreq}
          height={300}
          label={`${label} at ${formatClock(start)}`}
        />
        <div className={styles.traces} style={{ left: MARGIN.left }}>
          <div
            className={styles.window}
            style={{ left: share(start - trace.start), width: share(duration) }}
          />
        </div>
      </div>
    </figure>
  );
}
