import { useMemo } from "react";
import type { Schemas } from "../api/client";
import { useProject } from "../app/project";
import { BandLegend, Bands } from "../episodes/Bands";
import { ClassPaths } from "../episodes/ClassPaths";
import { percentOf } from "../episodes/placing";
import { withStop } from "../episodes/ranges";
import { ClassBadge, formatClock } from "../ui";
import styles from "./Timeline.module.css";

interface TimelineProps {
  timeline: Schemas["RecordingTimeline"];
  list: Schemas["EpisodeList"];
  second: number;
  onMove: (second: number) => void;
}

/** A whole recording's episodes above its predictions. A click or a drag moves the view. */
export function Timeline({ timeline, list, second, onMove }: TimelineProps) {
  const { classes } = useProject();
  const whole = { start: 0, stop: timeline.duration };
  const lanes = useMemo(
    () =>
      Object.entries({
        Labels: list.episodes,
        ...(timeline.model_labels.length > 0 && { "Model-labelled": timeline.model_labels }),
        Predicted: timeline.predictions,
      }).map(([name, spans]) => ({ name, ranges: spans.map(withStop<Schemas["RangeOut"]>) })),
    [timeline, list],
  );
  const gap = timeline.gaps.map(withStop);
  const unreadable = list.episodes.filter(({ label }) => label === null).map(withStop);
  const hidden = list.hidden.map(withStop);
  return (
    <div className={styles.timeline}>
      <div className={styles.names}>
        {lanes.map(({ name }) => (
          <span key={name}>{name}</span>
        ))}
      </div>
      <div className={styles.lanes}>
        {lanes.map(({ name, ranges }) => (
          <div key={name} className={styles.lane}>
            <ClassPaths {...whole} ranges={ranges} />
          </div>
        ))}
        <Bands kind="unreadable" spans={unreadable} whole={whole} />
        <Bands kind="hidden" spans={hidden} whole={whole} />
        <Bands kind="gap" spans={gap} whole={whole} />
        <div className={styles.cursor} style={{ left: percentOf(second, whole) }} />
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
            <ClassBadge key={label} label={label} />
          ))}
          <BandLegend {...{ gap, unreadable, hidden }} />
        </span>
        <span>{formatClock(timeline.duration)}</span>
      </div>
    </div>
  );
}
