import { memo } from "react";
import { useProject } from "../app/project";
import type { Span } from "../eeg/signal/excerpt";
import { classColor } from "../ui";
import styles from "./lanes.module.css";
import { lengthOf, overlap, type Range } from "./ranges";

// A seizure of one window must stay visible in a recording of days.
const NARROWEST_SHARE = 0.0015;

/** Fills its parent with ranges in their classes' colours, the first class on top. */
export const ClassPaths = memo(function ClassPaths(props: Span & { ranges: Range[] }) {
  const project = useProject();
  const narrowest = lengthOf(props) * NARROWEST_SHARE;
  // One path for each class: thousands of elements would be slow.
  const outline = (label: string) =>
    props.ranges
      .filter((range) => range.label === label && overlap(range, props) > 0)
      .map((range) => `M${range.start} 0h${Math.max(lengthOf(range), narrowest)}v1H${range.start}z`)
      .join("");
  return (
    <svg
      className={styles.paths}
      viewBox={`${props.start} 0 ${lengthOf(props)} 1`}
      preserveAspectRatio="none"
      aria-hidden="true"
    >
      {[...project.classes].reverse().map((label) => (
        <path key={label} d={outline(label)} fill={classColor(project, label)} />
      ))}
    </svg>
  );
});
