/** Fewer points to draw, with no peak lost. */

import { rangesWhere } from "./excerpt";

/**
 * The indices of the samples to join, as one list for each stretch of signal. Every pixel
 * column keeps its lowest and its highest sample, in the order in which they occur.
 */
export function decimate(samples: Float32Array, samplesPerPixel: number): number[][] {
  const size = Math.max(1, Math.floor(samplesPerPixel));
  return rangesWhere(samples.length, (i) => !Number.isNaN(samples[i])).map(([first, last]) => {
    const kept: number[] = [];
    for (let from = first; from < last; from += size) {
      const { lowest, highest } = extremes(samples, from, Math.min(from + size, last));
      kept.push(Math.min(lowest, highest));
      if (lowest !== highest) kept.push(Math.max(lowest, highest));
    }
    return kept;
  });
}

/** Where the lowest and the highest sample lie between two indices; `from` if all are NaN. */
export function extremes(samples: Float32Array, from: number, to: number) {
  let lowest = from;
  let highest = from;
  let low = Number.POSITIVE_INFINITY;
  let high = Number.NEGATIVE_INFINITY;
  for (let i = from; i < to; i++) {
    const value = samples[i] as number;
    if (value < low) {
      low = value;
      lowest = i;
    }
    if (value > high) {
      high = value;
      highest = i;
    }
  }
  return { lowest, highest };
}
