/** Signals with known answers, for the tests. */

import { type Excerpt, SFREQ } from "./excerpt";

export function sampled(seconds: number, valueAt: (second: number) => number): Float32Array {
  return Float32Array.from({ length: seconds * SFREQ }, (_, i) => valueAt(i / SFREQ));
}

export function sine(hertz: number, amplitude: number, seconds: number): Float32Array {
  return sampled(seconds, (second) => amplitude * Math.sin(2 * Math.PI * hertz * second));
}

/** Of rows that last ten seconds. */
export function excerptOf(rows: Record<string, Float32Array>): Excerpt {
  return { start: 0, stop: 10, rows: new Map(Object.entries(rows)), recordingSeconds: 10 };
}

/** Ten seconds in which each row stays at the given microvolts. */
export function levels(microvolts: Record<string, number>): Excerpt {
  const rows = Object.entries(microvolts).map(([name, level]) => [name, sampled(10, () => level)]);
  return excerptOf(Object.fromEntries(rows));
}
