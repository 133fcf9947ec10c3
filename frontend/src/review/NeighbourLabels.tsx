import type { Schemas } from "../api/client";
import type { Sequence } from "../eeg/scene";
import { ClassBadge } from "../ui/badges";
import styles from "./neighbours.module.css";

const WINDOWS_EACH_SIDE = [1, 2, 3];

interface NeighbourLabelsProps {
  sequence: Sequence;
  labels: Schemas["NearbyLabel"][];
  /** Set where the window's Seizure label is in doubt. */
  urgent: boolean;
}

/** The labels of the three windows on each side, in order of time. */
export function NeighbourLabels({ sequence, labels, urgent }: NeighbourLabelsProps) {
  const cell = (offset: number) => {
    const middle = sequence.start + (offset + 0.5) * sequence.duration;
    const there = labels.findLast(
      ({ start, duration }) => start <= middle && middle < start + duration,
    );
    const when = `${Math.abs(offset) * sequence.duration} s ${offset < 0 ? "earlier" : "later"}`;
    return (
      <li key={offset} title={`${when}: ${there?.label ?? "no label"}`}>
        {there ? <ClassBadge label={there.label} /> : "–"}
      </li>
    );
  };
  return (
    <div className={styles.neighbours} data-urgent={urgent}>
      <span>{urgent ? "Check the neighbours first" : "Neighbours"}</span>
      <ol aria-label="Labels of the neighbouring windows">
        {WINDOWS_EACH_SIDE.toReversed().map((distance) => cell(-distance))}
        <li className={styles.own}>This one</li>
        {WINDOWS_EACH_SIDE.map(cell)}
      </ol>
    </div>
  );
}
