/** Stretches in which a channel shows no EEG that can be trusted. */

import { derive, sourcesOf } from "./channels";
import { extremes } from "./decimate";
import { type Excerpt, rangesWhere, SFREQ, type Span } from "./excerpt";

export interface Fault extends Span {
  kind: "Flat" | "Clipped" | "No signal";
}

type Range = [first: number, last: number];

/** Even a suppressed EEG moves more than this. */
const FLAT = { microvolts: 0.25, samples: 2 * SFREQ };
/** A plateau near either end of an electrode's range. The shares are of that range. */
const CLIPPED = { samples: 5, levelShare: 0.0002, edgeShare: 0.1, leastMicrovolts: 150 };
/** Plateaus this close together are one clipped stretch. */
const JOINED_SAMPLES = 1.5 * SFREQ;

/** Measured before any filter. Gaps in the whole recording are not among them. */
export function faultsOf(excerpt: Excerpt, channel: string): Fault[] {
  const sources = sourcesOf(excerpt, channel);
  const samples = derive(excerpt.rows, channel) ?? sources[0];
  if (!samples) return [];
  const rows = [...excerpt.rows.values()];
  const isMissing = (i: number) =>
    Number.isNaN(samples[i]) && rows.some((row) => !Number.isNaN(row[i]));
  const flat = plateaus(samples, FLAT.microvolts, FLAT.samples);
  const isInFlat = ([first, last]: Range) => flat.some(([from, to]) => from < last && first < to);
  const clipped = sources.flatMap(clippedRanges).filter((range) => !isInFlat(range));
  const named = (kind: Fault["kind"], ranges: Range[]) =>
    ranges.map(([first, last]) => ({
      kind,
      start: excerpt.start + first / SFREQ,
      stop: excerpt.start + last / SFREQ,
    }));
  return [
    ...named("Flat", flat),
    ...named("Clipped", joined(clipped)),
    ...named("No signal", rangesWhere(samples.length, isMissing)),
  ];
}

/** The runs of at least `shortest` samples that stay within `tolerance` of their first. */
function plateaus(samples: Float32Array, tolerance: number, shortest: number): Range[] {
  const ranges: Range[] = [];
  let first = 0;
  for (let i = 1; i <= samples.length; i++) {
    if (Math.abs((samples[i] as number) - (samples[first] as number)) <= tolerance) continue;
    if (i - first >= shortest) ranges.push([first, i]);
    first = i;
  }
  return ranges;
}

function clippedRanges(samples: Float32Array): Range[] {
  const { lowest, highest } = extremes(samples, 0, samples.length);
  const [low, high] = [samples[lowest] as number, samples[highest] as number];
  const range = high - low;
  if (!(range >= CLIPPED.leastMicrovolts)) return [];
  const isAtEdge = (level: number) =>
    Math.min(level - low, high - level) <= CLIPPED.edgeShare * range;
  const atEdge = plateaus(samples, CLIPPED.levelShare * range, CLIPPED.samples).filter(([first]) =>
    isAtEdge(samples[first] as number),
  );
  // One short plateau comes about by chance in real EEG.
  const total = atEdge.reduce((sum, [first, last]) => sum + last - first, 0);
  return total >= 2 * CLIPPED.samples ? atEdge : [];
}

function joined(ranges: Range[]): Range[] {
  const stretches: Range[] = [];
  for (const [first, last] of ranges.toSorted(([a], [b]) => a - b)) {
    const previous = stretches.at(-1);
    if (previous && first - previous[1] <= JOINED_SAMPLES)
      previous[1] = Math.max(previous[1], last);
    else stretches.push([first, last]);
  }
  return stretches;
}
