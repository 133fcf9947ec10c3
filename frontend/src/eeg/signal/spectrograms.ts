/** The chains' spectrograms, and their pixels. */

import { clamp, type Span } from "./excerpt";
import { readTensors } from "./tensors";

export interface Spectrograms extends Span {
  columns: number;
  frequencies: Float32Array;
  /** In dB over 1 µV²/Hz: a row for each frequency, lowest first; NaN in a gap. */
  chains: { name: string; decibels: Float32Array }[];
  /** The decibels at the two ends of the colour scale. */
  range: Range;
}

interface Range {
  lowest: number;
  highest: number;
}

const USUAL_RANGE: Range = { lowest: -10, highest: 30 };
const RANGE_STEP_DECIBELS = 10;
const MOST_SATURATED_SHARE = 0.03;

/** The usual range, so that colours can be compared, unless much of the picture would lie above it. */
export function rangeFor(decibels: Float32Array): Range {
  const countAbove = (level: number) =>
    decibels.reduce((count, value) => count + Number(value > level), 0);
  const most = MOST_SATURATED_SHARE * countAbove(Number.NEGATIVE_INFINITY);
  let shift = 0;
  while (countAbove(USUAL_RANGE.highest + shift) > most) shift += RANGE_STEP_DECIBELS;
  return { lowest: USUAL_RANGE.lowest + shift, highest: USUAL_RANGE.highest + shift };
}

/** Dark violet through red to pale yellow: lightness rises all the way, for any colour vision. */
export const RAMP = [
  [6, 6, 24],
  [48, 16, 100],
  [118, 30, 112],
  [186, 54, 86],
  [236, 104, 38],
  [250, 176, 30],
  [252, 250, 170],
];

export function decodeSpectrograms(buffer: ArrayBuffer): Spectrograms {
  const { metadata, tensor } = readTensors(buffer);
  const { shape, bytes } = tensor("decibels");
  const [, rows = 0, columns = 0] = shape;
  const size = rows * columns;
  const names: string[] = JSON.parse(metadata.chains ?? "[]");
  const chains = names.map((name, index) => ({
    name,
    decibels: new Float32Array(bytes, index * size * Float32Array.BYTES_PER_ELEMENT, size),
  }));
  // The second highest, since a loose electrode makes one chain loud and a seizure at least two.
  const [, range = USUAL_RANGE] = chains
    .map(({ decibels }) => rangeFor(decibels))
    .sort((a, b) => b.highest - a.highest);
  return {
    start: Number(metadata.start),
    stop: Number(metadata.stop),
    columns,
    range,
    frequencies: new Float32Array(tensor("frequencies").bytes),
    chains,
  };
}

const LEVELS = 128;
const COLOURS = new Uint32Array(
  Uint8ClampedArray.from({ length: LEVELS * 4 }, (_, i) => {
    const position = ((i >> 2) / LEVELS) * (RAMP.length - 1);
    const stop = Math.floor(position);
    const [from = 255, to = 255] = [RAMP[stop]?.[i % 4], RAMP[stop + 1]?.[i % 4]];
    return from + (to - from) * (position - stop);
  }).buffer,
);

/** RGBA, with the highest frequency on top. A gap stays transparent. */
export function toPixels(
  decibels: Float32Array,
  columns: number,
  range: Range,
): Uint8ClampedArray<ArrayBuffer> {
  const pixels = new Uint32Array(decibels.length);
  const perDecibel = LEVELS / (range.highest - range.lowest);
  const rows = decibels.length / columns;
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const level = ((decibels[row * columns + column] as number) - range.lowest) * perDecibel;
      if (Number.isNaN(level)) continue;
      pixels[(rows - 1 - row) * columns + column] = COLOURS[
        clamp(level, 0, LEVELS - 1) | 0
      ] as number;
    }
  }
  return new Uint8ClampedArray(pixels.buffer);
}
