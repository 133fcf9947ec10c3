/** Where rows, seconds and microvolts fall on a plot, in CSS pixels. */

import { extremes } from "./decimate";
import { SFREQ, type Span } from "./excerpt";

/** The room around the traces for the channel names and the time axis. */
export const MARGIN = { left: 53, right: 1, top: 1, bottom: 17 };

/** In rows: the extra space between two chains, and above and below all of them. */
const CHAIN_GAP = 0.5;
const EDGE = 1;
const FLAT_MICROVOLTS = 0.5;

export interface Size {
  width: number;
  height: number;
}

export interface Row {
  name: string;
  /** From 0 at the top of the plot to 1 at its bottom. */
  baseline: number;
}

export function traceArea(plot: Size): Size {
  return {
    width: plot.width - MARGIN.left - MARGIN.right,
    height: plot.height - MARGIN.top - MARGIN.bottom,
  };
}

export function layOutRows(chains: string[][]): Row[] {
  const names = chains.flatMap((chain, index) => chain.map((name) => ({ name, chain: index })));
  const total = names.length - 1 + (chains.length - 1) * CHAIN_GAP + 2 * EDGE;
  return names.map(({ name, chain }, row) => ({
    name,
    baseline: (EDGE + row + chain * CHAIN_GAP) / total,
  }));
}

/** About how far apart the rows of a plot are. */
export function rowPixels(height: number, rows: Row[]): number {
  return height / (rows.length + 2 * EDGE);
}

/** How far through the span a time lies, from 0 to 1. */
export function fractionOf(second: number, span: Span): number {
  return (second - span.start) / (span.stop - span.start);
}

export function secondAt(fraction: number, span: Span): number {
  return span.start + fraction * (span.stop - span.start);
}

/** The smallest of 1, 2, 5, 10, 20 ... that is at least the value. */
export function roundUpNicely(value: number): number {
  const decade = 10 ** Math.floor(Math.log10(value));
  return ([1, 2, 5].find((step) => step * decade >= value) ?? 10) * decade;
}

/**
 * The 70th percentile of the peak-to-peak amplitudes of a channel's two-second pieces, so that a
 * seizure in a part of the view counts and one artefact does not. Flat and empty pieces are left
 * out; with no others it is 0.
 */
export function typicalHeight(samples: Float32Array): number {
  const piece = 2 * SFREQ;
  const heights: number[] = [];
  for (let from = 0; from < samples.length; from += piece) {
    const { lowest, highest } = extremes(samples, from, Math.min(from + piece, samples.length));
    const height = (samples[highest] as number) - (samples[lowest] as number);
    if (height > FLAT_MICROVOLTS) heights.push(height);
  }
  return heights.sort((a, b) => a - b)[Math.floor(0.7 * heights.length)] ?? 0;
}
