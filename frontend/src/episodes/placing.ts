/** Where spans of time fall in a lane. */

import type { CSSProperties, MouseEvent } from "react";
import { clamp, type Span } from "../eeg/signal/excerpt";
import { fractionOf, secondAt } from "../eeg/signal/geometry";

export const percentOf = (second: number, whole: Span) =>
  `${(100 * clamp(fractionOf(second, whole), 0, 1)).toFixed(3)}%`;

/** For an absolutely positioned child of an element that shows `whole`. */
export function boxOf(part: Span, whole: Span): CSSProperties {
  return {
    left: percentOf(part.start, whole),
    right: `calc(100% - ${percentOf(part.stop, whole)})`,
  };
}

/** The time under the pointer, in an element that shows `whole`. */
export function pointedSecond(event: MouseEvent, whole: Span, element = event.currentTarget) {
  const box = element.getBoundingClientRect();
  return secondAt(clamp((event.clientX - box.left) / box.width, 0, 1), whole);
}

const TICK_STEPS = [1, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600, 43200, 86400];
const MOST_TICKS = 12;

/** Round times within a span, but for one so near its end that its text would be cut off. */
export function ticksOf({ start, stop }: Span): number[] {
  const wanted = (stop - start) / MOST_TICKS;
  const step = TICK_STEPS.find((one) => one >= wanted) ?? Math.ceil(wanted / 86400) * 86400;
  const first = Math.ceil(start / step);
  const count = Math.ceil((stop - wanted / 2) / step) - first;
  return Array.from({ length: count }, (_, index) => (first + index) * step);
}
