/** A patient's recordings on one axis of time, on which they lie end to end. */

import type { Schemas } from "../api/client";
import type { Span } from "../eeg/signal/excerpt";
import { fractionOf } from "../eeg/signal/geometry";
import { type Range, withStop } from "../episodes/ranges";

export type Overview = Schemas["PatientOverview"];

export interface Axis {
  episodes: Range[];
  gaps: Span[];
  /** The scored windows' starts, and each class's probability for them. */
  starts: number[];
  probabilities: (label: string) => number[];
}

export function axisOf({ recordings }: Overview): Axis {
  const shifted = <Timed extends Schemas["Span"]>(spans: Timed[], offset: number) =>
    spans.map((span) => withStop({ ...span, start: span.start + offset }));
  return {
    episodes: recordings.flatMap(({ episodes, offset }) => shifted(episodes, offset)),
    gaps: recordings.flatMap(({ gaps, offset }) => shifted(gaps, offset)),
    starts: recordings.flatMap(({ starts, offset }) => starts.map((start) => start + offset)),
    probabilities: (label) => recordings.flatMap(({ probabilities }) => probabilities[label] ?? []),
  };
}

/** The recording that holds a time on the axis, and the time within it. */
export function locate({ recordings }: Overview, second: number) {
  const recording = recordings.findLast(({ offset }) => offset <= second + 1e-6) ?? recordings[0];
  return { id: recording?.id ?? 0, second: Math.max(second - (recording?.offset ?? 0), 0) };
}

export interface Peak {
  probability: number;
  /** The middle of the window that has it. */
  second: number;
}

/** The likeliest window in each column of a view, so that a short seizure shows over days. */
export function peaksOf(axis: Axis, label: string, window: number, view: Span, columns: number) {
  const peaks = new Array<Peak | undefined>(columns).fill(undefined);
  axis.probabilities(label).forEach((probability, index) => {
    const start = axis.starts[index] as number;
    const first = Math.max(Math.floor(fractionOf(start, view) * columns), 0);
    const stop = Math.min(Math.ceil(fractionOf(start + window, view) * columns), columns);
    for (let column = first; column < stop; column++) {
      if (probability > (peaks[column]?.probability ?? -1)) {
        peaks[column] = { probability, second: start + window / 2 };
      }
    }
  });
  return peaks;
}
