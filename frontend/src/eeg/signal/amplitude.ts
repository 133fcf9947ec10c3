/** How large the EEG is, and the sensitivity at which it can be read. */

import { deriveChannels } from "./channels";
import { ECG, type Excerpt, type Span } from "./excerpt";
import type { Filters } from "./filters";
import { typicalHeight } from "./geometry";
import { MONTAGES } from "./montages";

/** The standard steps, in µV/mm. */
export const SENSITIVITIES = [1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 300];
export const USUAL_SENSITIVITY = 7;

/** The larger channels may be this many rows tall. */
const ROWS_TALL = 1.3;
/** Fitted to loose electrodes, the real EEG would look flat, and their swings like discharges. */
const LARGEST_CEREBRAL_MICROVOLTS = 2000;
const MEASURED_CHANNELS = MONTAGES.longitudinal.chains.flat();
const MEASURED_BAND: Filters = { highPass: 1, lowPass: 70, notch: "both" };

/** The peak-to-peak microvolts of the larger channels. A few noisy ones do not count. */
export function amplitudeOf(channels: Excerpt): number {
  const heights = [...channels.rows]
    .flatMap(([name, samples]) => (name === ECG ? [] : typicalHeight(samples)))
    .filter((height) => height > 0)
    .sort((a, b) => a - b);
  const cerebral = heights.filter((height) => height <= LARGEST_CEREBRAL_MICROVOLTS);
  const counted = 2 * cerebral.length >= heights.length ? cerebral : heights;
  return counted[Math.floor(0.8 * counted.length)] ?? 0;
}

const measured = new WeakMap<Excerpt, Map<string, number>>();

/** Always in one montage and band, so that changing either leaves the sensitivity alone. */
export function amplitudeWithin(excerpt: Excerpt, span: Span): number {
  const bySpan = measured.get(excerpt) ?? new Map<string, number>();
  const key = `${span.start} ${span.stop}`;
  const microvolts =
    bySpan.get(key) ?? amplitudeOf(deriveChannels(excerpt, MEASURED_CHANNELS, span, MEASURED_BAND));
  measured.set(excerpt, bySpan.set(key, microvolts));
  return microvolts;
}

/**
 * The first step at which traces of this amplitude stay apart. It is never finer than the usual
 * one, because a low-voltage record must go on looking low.
 */
export function fittingSensitivity(microvolts: number, rowMillimetres: number): number {
  const wanted = Math.max(microvolts / (ROWS_TALL * rowMillimetres), USUAL_SENSITIVITY);
  return SENSITIVITIES.find((step) => step >= wanted) ?? Math.max(...SENSITIVITIES);
}

/** So many steps further, towards smaller traces; it stops at both ends. */
export function stepped(sensitivity: number, steps: number): number {
  const index = Math.max(SENSITIVITIES.indexOf(sensitivity) + steps, 0);
  return SENSITIVITIES[index] ?? Math.max(...SENSITIVITIES);
}

/** Whether traces that fit at one sensitivity are a tangle, or too small to read, at the other. */
export function isFarOut(sensitivity: number, fitting: number): boolean {
  return fitting > 1.7 * sensitivity || sensitivity > 2.2 * fitting;
}
