/** A piece of a recording as it is stored: unfiltered, before any montage. */

import { readTensors } from "./tensors";

export const SFREQ = 200;
export const ECG = "ECG";

/** Seconds from the recording's first sample. */
export interface Span {
  start: number;
  stop: number;
}

export interface Excerpt extends Span {
  /** Microvolts by electrode ("Fp1") or derivation ("Fp1-F7"); NaN where there is no signal. */
  rows: ReadonlyMap<string, Float32Array>;
  recordingSeconds: number;
}

const NO_SIGNAL = -32768;

export function decodeExcerpt(buffer: ArrayBuffer): Excerpt {
  const { metadata, tensor } = readTensors(buffer);
  const names: string[] = JSON.parse(metadata.ch_names ?? "[]");
  const counts = new Int16Array(tensor("counts").bytes);
  const scales = new Float32Array(tensor("scale").bytes);
  const offsets = new Float32Array(tensor("offset").bytes);
  const length = counts.length / names.length;
  const rows = new Map<string, Float32Array>();
  names.forEach((name, row) => {
    const ofRow = counts.subarray(row * length, (row + 1) * length);
    rows.set(name, toMicrovolts(ofRow, scales[row] ?? 1, offsets[row] ?? 0));
  });
  const start = Number(metadata.start);
  const recordingSeconds = Number(metadata.recording_duration);
  return { start, stop: start + length / SFREQ, rows, recordingSeconds };
}

function toMicrovolts(counts: Int16Array, scale: number, offset: number): Float32Array {
  const microvolts = new Float32Array(counts.length);
  for (let i = 0; i < counts.length; i++) {
    const count = counts[i] as number;
    microvolts[i] = count === NO_SIGNAL ? Number.NaN : count * scale + offset;
  }
  return microvolts;
}

/** The part of the excerpt that lies within the span. It shares the excerpt's memory. */
export function crop(excerpt: Excerpt, span: Span): Excerpt {
  const length = Math.round((excerpt.stop - excerpt.start) * SFREQ);
  const indexOf = (second: number) =>
    clamp(Math.round((second - excerpt.start) * SFREQ), 0, length);
  const [first, last] = [indexOf(span.start), indexOf(span.stop)];
  return {
    ...excerpt,
    start: excerpt.start + first / SFREQ,
    stop: excerpt.start + last / SFREQ,
    rows: new Map([...excerpt.rows].map(([name, row]) => [name, row.subarray(first, last)])),
  };
}

/** The index ranges, each with an exclusive end, in which the test holds. */
export function rangesWhere(length: number, test: (index: number) => boolean): [number, number][] {
  const ranges: [number, number][] = [];
  for (let i = 0; i < length; i++) {
    if (!test(i)) continue;
    const first = i;
    while (i < length && test(i)) i++;
    ranges.push([first, i]);
  }
  return ranges;
}

/** The stretches inside the recording where no row has signal. */
export function gapsOf(excerpt: Excerpt): Span[] {
  const inside = crop(excerpt, { start: 0, stop: excerpt.recordingSeconds });
  const rows = [...inside.rows.values()];
  const isEmpty = (i: number) => rows.every((row) => Number.isNaN(row[i]));
  return rangesWhere(rows[0]?.length ?? 0, isEmpty).map(([first, last]) => ({
    start: inside.start + first / SFREQ,
    stop: inside.start + last / SFREQ,
  }));
}

export function clamp(value: number, lowest: number, highest: number): number {
  return Math.min(Math.max(value, lowest), highest);
}
