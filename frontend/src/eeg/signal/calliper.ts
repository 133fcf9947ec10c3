/** What a calliper reads between two times. */

import { extremes } from "./decimate";
import { crop, type Excerpt, SFREQ, type Span } from "./excerpt";

export interface Reading {
  seconds: number;
  hertz: number;
  /** The channel's lowest and highest point; absent where it has no signal. */
  peaks?: { second: number; microvolts: number }[];
  peakToPeak?: number;
}

export function measure(channels: Excerpt, channel: string, span: Span): Reading {
  const seconds = span.stop - span.start;
  const part = crop(channels, { start: span.start, stop: span.stop + 1 / SFREQ });
  const samples = part.rows.get(channel) ?? new Float32Array();
  const { lowest, highest } = extremes(samples, 0, samples.length);
  const at = (index: number) => ({
    second: part.start + index / SFREQ,
    microvolts: samples[index] ?? Number.NaN,
  });
  const peakToPeak = at(highest).microvolts - at(lowest).microvolts;
  const timing = { seconds, hertz: 1 / seconds };
  return Number.isNaN(peakToPeak)
    ? timing
    : { ...timing, peakToPeak, peaks: [at(lowest), at(highest)] };
}

export function formatReading({ seconds, hertz, peakToPeak }: Reading): string {
  const duration = seconds < 1 ? `${Math.round(seconds * 1000)} ms` : `${seconds.toFixed(2)} s`;
  const amplitude = peakToPeak === undefined ? "no signal" : `${Math.round(peakToPeak)} µV`;
  return `${duration} · ${hertz.toFixed(hertz < 1 ? 2 : 1)} Hz · ${amplitude}`;
}
