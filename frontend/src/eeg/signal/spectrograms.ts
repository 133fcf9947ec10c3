/** The chains' spectrograms, and their pixels. */

import { clamp, type Span } from "./excerpt";
import { readTensors } from "./tensors";

export interface Spectrograms extends Span {
  columns: number;
  frequencies: Float32Array;
  /** In dB over 1 µV²/Hz: a row for each frequency, lowest first; NaN in a gap. */
  chains: { name: string; decibels: Float32Array }[];
}

/** One fixed range for all chains and patients, so that colours can be compared. */
export const DECIBELS = { lowest: -10, highest: 30 };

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
  return {
    start: Number(metadata.start),
    stop: Number(metadata.stop),
    columns,
    frequencies: new Float32Array(tensor("frequencies").bytes),
    chains: names.map((name, index) => ({
      name,
      decibels: new Float32Array(bytes, index * size * Float32Array.BYTES_PER_ELEMENT, size),
    })),
  };
}

const LEVELS = 128;
const COLOURS = new Uint32Array(
  Uint8ClampedArray.from({ length: LEVELS * 4 }, (_, i) => {
    const place = ((i >> 2) / LEVELS) * (RAMP.length - 1);
    const stop = Math.floor(place);
    const [from = 255, to = 255] = [RAMP[stop]?.[i % 4], RAMP[stop + 1]?.[i % 4]];
    return from + (to - from) * (place - stop);
  }).buffer,
);

/** RGBA, with the highest frequency on top. A gap stays transparent. */
export function toPixels(decibels: Float32Array, columns: number): Uint8ClampedArray<ArrayBuffer> {
  const pixels = new Uint32Array(decibels.length);
  const perDecibel = LEVELS / (DECIBELS.highest - DECIBELS.lowest);
  const rows = decibels.length / columns;
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const level = ((decibels[row * columns + column] as number) - DECIBELS.lowest) * perDecibel;
      if (Number.isNaN(level)) continue;
      pixels[(rows - 1 - row) * columns + column] = COLOURS[
        clamp(level, 0, LEVELS - 1) | 0
      ] as number;
    }
  }
  return new Uint8ClampedArray(pixels.buffer);
}
