/**
 * Display filters. Each cut-off is the -3 dB point.
 *
 * The high-pass is the single causal pole of a clinical amplifier, so that slow waves keep the
 * shape that readers know. The low-pass and the notch run both ways, so that no peak moves.
 */

import { rangesWhere, SFREQ } from "./excerpt";

/** In hertz; 0 switches a filter off. */
export interface Filters {
  highPass: number;
  lowPass: number;
  notch: number | "both";
}

/** The signal needed on each side of a view: five time constants of the slowest filter. */
export const SETTLING_SECONDS = { before: 8, after: 1 };

const NOTCH_WIDTH_HZ = 3;
/** A tenth of a second holds a whole number of cycles of both 50 Hz and 60 Hz. */
const MAINS_PERIOD = SFREQ / 10;

type Biquad = readonly [b0: number, b1: number, b2: number, a1: number, a2: number];

/** Filters each stretch of signal apart, so that nothing crosses a gap. */
export function applyFilters(samples: Float32Array, filters: Filters): Float32Array {
  const sections: Biquad[] = [];
  if (filters.lowPass) sections.push(lowPassSection(filters.lowPass));
  if (filters.notch === "both") sections.push(notchSection(50), notchSection(60));
  else if (filters.notch) sections.push(notchSection(filters.notch));
  const filtered = samples.slice();
  for (const range of rangesWhere(samples.length, (i) => !Number.isNaN(samples[i]))) {
    const stretch = filtered.subarray(...range);
    if (sections.length && stretch.length > MAINS_PERIOD) filterBothWays(stretch, sections);
    if (filters.highPass) highPass(stretch, filters.highPass);
  }
  return filtered;
}

function highPass(samples: Float32Array, hertz: number): void {
  const warped = Math.tan((Math.PI * hertz) / SFREQ);
  const gain = warped / (1 + warped);
  // Starting from the local mean keeps an electrode's offset from showing as a decay.
  const opening = samples.subarray(0, Math.round(SFREQ / hertz));
  let state = opening.reduce((sum, value) => sum + value, 0) / opening.length;
  for (let i = 0; i < samples.length; i++) {
    const value = samples[i] as number;
    const step = (value - state) * gain;
    samples[i] = value - (state + step);
    state += 2 * step;
  }
}

function lowPassSection(hertz: number): Biquad {
  // A Butterworth section, widened so that two passes together lose 3 dB at the cut-off.
  const k = Math.tan((Math.PI * hertz) / SFREQ) / (Math.SQRT2 - 1) ** 0.25;
  const a0 = 1 + Math.SQRT2 * k + k * k;
  const b0 = (k * k) / a0;
  return [b0, 2 * b0, b0, (2 * (k * k - 1)) / a0, (1 - Math.SQRT2 * k + k * k) / a0];
}

function notchSection(hertz: number): Biquad {
  const b0 = 1 / (1 + Math.tan((Math.PI * NOTCH_WIDTH_HZ) / SFREQ));
  const b1 = -2 * b0 * Math.cos((2 * Math.PI * hertz) / SFREQ);
  return [b0, b1, b0, b1, 2 * b0 - 1];
}

function filterBothWays(samples: Float32Array, sections: Biquad[]): void {
  const padded = extend(samples, SFREQ);
  for (let pass = 0; pass < 2; pass++) {
    for (const section of sections) runSection(padded, section);
    padded.reverse();
  }
  samples.set(padded.subarray(SFREQ, SFREQ + samples.length));
}

/** Continues both the mains hum and the trend past each end; a reflection would make the notch ring. */
function extend(samples: Float32Array, extra: number): Float32Array {
  const padded = new Float32Array(samples.length + 2 * extra);
  padded.set(samples, extra);
  const at = (i: number) => padded[i] as number;
  const [first, last] = [extra, extra + samples.length - 1];
  const riseBefore = at(first) - at(first + MAINS_PERIOD);
  const riseAfter = at(last) - at(last - MAINS_PERIOD);
  for (let i = 1; i <= extra; i++) {
    padded[first - i] = at(first - i + MAINS_PERIOD) + riseBefore;
    padded[last + i] = at(last + i - MAINS_PERIOD) + riseAfter;
  }
  return padded;
}

function runSection(samples: Float32Array, [b0, b1, b2, a1, a2]: Biquad): void {
  const level = samples[0] as number;
  let [z1, z2] = [0, 0];
  for (let i = 0; i < samples.length; i++) {
    const input = (samples[i] as number) - level;
    const output = b0 * input + z1;
    z1 = b1 * input - a1 * output + z2;
    z2 = b2 * input - a2 * output;
    samples[i] = output + level;
  }
}
