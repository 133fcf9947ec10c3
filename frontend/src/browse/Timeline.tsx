import { memo } from "react";
import type { Schemas } from "../api/client";
import { useProject } from "../app/project";
import { ClassBadge, classColor, formatClock } from "../ui";
import styles from "./Timeline.module.css";

type RecordingTimeline = Schemas["RecordingTimeline"];

// A seizure of one window must stay visible in a recording of days.
const NARROWEST_SHARE = 0.001;

const LANE_HEIGHT = 20;

function lanesOf({ labels, model_labels, predictions }: RecordingTimeline) {
  return [
    { name: "Labels", spans: labels },
    ...(model_labels.length > 0 ? [{ name: "Model-labelled", spans: model_labels }] : []),
    { name: "Predicted", spans: predictions },
  ];
}

const Spans = memo(function Spans({ timeline }: { timeline: RecordingTimeline }) {
  const { classes } = useProject();
  const box = ({ start, duration }: Schemas["Span"]) => ({
    x: start,
    width: Math.max(duration, timeline.duration * NARROWEST_SHARE),
  });
  // One path for each class, and the first class on top: thousands of elements would be slow.
  const lane = (spans: Schemas["LabelledSpan"][], y: number) =>
    [...classes].reverse().map((label) => {
      const boxes = spans.filter((span) => span.label === label).map(box);
      const outline = boxes.map(({ x, width }) => `M${x} ${y}h${width}v18h${-width}z`).join("");
      return <path key={label} d={outline} fill={classColor(classes, label)} />;
    });
  const lanes = lanesOf(timeline);
  return (
    <>
      {lanes.map(({ name, spans }, index) => (
        <g key={name}>{lane(spans, index * LANE_HEIGHT + 1)}</g>
      ))}
      {timeline.gaps.map((gap) => (
        <rect
          key={gap.start}
          className={styles.gap}
          {...box(gap)}
          height={lanes.length * LANE_HEIGHT}
        />
      ))}
    </>
  );
});

interface TimelineProps {
  timeline: RecordingTimeline;
  second: number;
  onMove: (second: number) => void;
}

/** A whole recording's labels above its predictions. A click or a drag moves the view. */
export function Timeline({ timeline, second, onMove }: TimelineProps) {
  const { classes } = useProject();
  const lanes = lanesOf(timeline);
  const height = lanes.length * LANE_HEIGHT;
  return (
    <div className={styles.timeline}>
      <div className={styles.names}>
        {lanes.map(({ name }) => (
          <span key={name}>{name}</span>
        ))}
      </div>
      <div className={styles.lanes} style={{ height }}>
        <svg
          viewBox={`0 0 ${timeline.duration} ${height}`}
          preserveAspectRatio="none"
          aria-hidden="true"
        >
          <Spans timeline={timeline} />
          <line className={styles.cursor} x1={second} x2={second} y2={height} />
        </svg>
        <input
          type="range"
          aria-label="Time in the recording"
          aria-valuetext={formatClock(second)}
          max={timeline.duration}
          value={second}
          onChange={(event) => onMove(event.target.valueAsNumber)}
          onPointerUp={(event) => event.currentTarget.blur()}
        />
      </div>
      <div className={`spread ${styles.axis}`}>
        <span>{formatClock(0)}</span>
        <span className="row">
          {classes.map((label) => (
            <ClassBadge key={label} classes={classes} label={label} />
          ))}
          {timeline.gaps.length > 0 && <span>Dark bands are gaps</span>}
        </span>
        <span>{formatClock(timeline.duration)}</span>
      </div>
    </div>
  );
}
