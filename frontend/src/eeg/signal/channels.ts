/** From a stored excerpt to the channels on screen: montage first, then filters. */

import { crop, ECG, type Excerpt, type Span } from "./excerpt";
import { applyFilters, type Filters, SETTLING_SECONDS } from "./filters";
import { AVERAGE, MONTAGES, type MontageName, opposite, SCALP } from "./montages";

type Rows = Excerpt["rows"];

/** A file that came already bipolar has no electrodes to build another montage from. */
export function isBipolar(excerpt: Excerpt): boolean {
  return [...excerpt.rows.keys()].some((name) => name.includes("-"));
}

/** The channel names by chain, ECG last. Mirrored, each row holds the other side's channel. */
export function chainsOf(excerpt: Excerpt, montage: MontageName, mirrored = false): string[][] {
  const { chains } = MONTAGES[isBipolar(excerpt) ? "longitudinal" : montage];
  return [...chains.map((chain) => (mirrored ? chain.map(opposite) : chain)), [ECG]];
}

/** The named channels within the view, filtered. One that cannot be derived is left out. */
export function deriveChannels(
  excerpt: Excerpt,
  names: string[],
  view: Span,
  filters: Filters,
): Excerpt {
  const padded = crop(excerpt, withSettlingTime(view));
  const sources = new Map(padded.rows);
  if (names.some((name) => name.endsWith(AVERAGE))) sources.set(AVERAGE, averageOf(padded.rows));
  const rows = new Map<string, Float32Array>();
  for (const name of names) {
    const samples = derive(sources, name);
    if (samples) rows.set(name, applyFilters(samples, filters));
  }
  return crop({ ...padded, rows }, view);
}

export function withSettlingTime(view: Span): Span {
  return { start: view.start - SETTLING_SECONDS.before, stop: view.stop + SETTLING_SECONDS.after };
}

export function hasSignal(samples: Float32Array | undefined): samples is Float32Array {
  return samples?.some((value) => !Number.isNaN(value)) ?? false;
}

/** Why a channel is blank, in the words shown on its row. */
export function whyBlank(excerpt: Excerpt, channel: string): string {
  if (channel === ECG) return "No ECG";
  if (isBipolar(excerpt)) return "Not recorded";
  const absent = (name: string) => name !== AVERAGE && !hasSignal(excerpt.rows.get(name));
  return `No signal from ${channel.split("-").filter(absent).join(" or ") || channel}`;
}

/** The stored rows from which a channel is computed; none if the recording lacks one of them. */
export function sourcesOf({ rows }: Excerpt, channel: string): Float32Array[] {
  const electrodes = channel.split("-").filter((name) => name !== AVERAGE);
  const stored = rows.get(channel) ?? rows.get(electrodes.toReversed().join("-"));
  if (stored) return [stored];
  const sources = electrodes.flatMap((name) => rows.get(name) ?? []);
  return sources.length === electrodes.length ? sources : [];
}

/** Without the channels that the recording lacks, unless that would leave none. */
export function recordedChains(excerpt: Excerpt, chains: string[][]): string[][] {
  const recorded = chains
    .map((chain) => chain.filter((name) => sourcesOf(excerpt, name).length > 0))
    .filter((chain) => chain.length > 0);
  return recorded.flat().some((name) => name !== ECG) ? recorded : chains;
}

/** The electrodes that a montage needs and the recording lacks; of a bipolar file, the channels. */
export function notRecorded(excerpt: Excerpt, montage: MontageName): string[] {
  const lacking = chainsOf(excerpt, montage)
    .flat()
    .filter((name) => name !== ECG && sourcesOf(excerpt, name).length === 0);
  if (isBipolar(excerpt)) return lacking;
  const electrodes = new Set(lacking.flatMap((channel) => channel.split("-")));
  return [...electrodes].filter((name) => name !== AVERAGE && !excerpt.rows.has(name));
}

/** One channel, unfiltered. */
export function derive(rows: Rows, channel: string): Float32Array | undefined {
  const stored = rows.get(channel);
  if (stored) return stored;
  const [first = "", second = ""] = channel.split("-");
  const [active, reference] = [rows.get(first), rows.get(second)];
  if (!active || !reference) return rows.get(`${second}-${first}`)?.map((value) => -value);
  const difference = new Float32Array(active.length);
  for (let i = 0; i < active.length; i++) {
    difference[i] = (active[i] as number) - (reference[i] as number);
  }
  return difference;
}

/** The mean of the scalp electrodes that have signal at each sample. */
function averageOf(rows: Rows): Float32Array {
  const electrodes = SCALP.flat().flatMap((name) => rows.get(name) ?? []);
  const average = new Float32Array(electrodes[0]?.length ?? 0);
  for (let i = 0; i < average.length; i++) {
    let sum = 0;
    let count = 0;
    for (const electrode of electrodes) {
      const value = electrode[i] as number;
      if (Number.isNaN(value)) continue;
      sum += value;
      count++;
    }
    average[i] = sum / count;
  }
  return average;
}
