/** The pictures of the patient's chart. Each fills its row, and shows the time of `view`. */

import type { Span } from "../eeg/signal/excerpt";
import { boxOf } from "../episodes/placing";
import { overlap } from "../episodes/ranges";
import type { Overview, Peak } from "./axis";
import styles from "./patient.module.css";

export const HOUR = 3600;

/** The row's height is a probability of 1. */
export function Probabilities({ peaks, color }: { peaks: (Peak | undefined)[]; color: string }) {
  // A scored column keeps a hairline, which tells it from one that no model has seen.
  const bars = peaks.map((peak, x) => (peak ? `M${x} 1v${-peak.probability - 0.02}h1V1z` : ""));
  return (
    <svg viewBox={`0 0 ${peaks.length} 1`} preserveAspectRatio="none" aria-hidden="true">
      <path d={bars.join("")} fill={color} shapeRendering="crispEdges" />
    </svg>
  );
}

/** The minutes at the top of the burden's row. */
export function burdenScale({ hours }: Overview): number {
  const most = Math.max(...hours.flatMap(({ seizure, predicted }) => [seizure, predicted])) / 60;
  return [5, 10, 15, 30].find((minutes) => minutes >= most) ?? 60;
}

/** For each hour a solid bar for people's labels, under an outlined one for the model's. */
export function Burden({
  overview,
  view,
  color,
}: {
  overview: Overview;
  view: Span;
  color: string;
}) {
  const height = (seconds: number) => `${(100 * seconds) / 60 / burdenScale(overview)}%`;
  return overview.hours.map(({ seizure, predicted }, index) => {
    const hour = { start: index * HOUR, stop: (index + 1) * HOUR };
    return (
      overlap(hour, view) > 0 && (
        <div key={hour.start} className={styles.hour} style={{ ...boxOf(hour, view), color }}>
          <i hidden={!seizure} style={{ height: height(seizure) }} />
          <i hidden={!predicted} style={{ height: height(predicted) }} />
        </div>
      )
    );
  });
}
