import { expect, test } from "vitest";
import { clamp } from "./excerpt";
import { faultsOf } from "./faults";
import { excerptOf, sampled, sine } from "./known-signals";

const wave = (second: number) => Math.sin(2 * Math.PI * second);
const isInside = (second: number) => second >= 3 && second < 7;

function faults(F7: Float32Array, T3 = sine(9, 5, 10)) {
  return faultsOf(excerptOf({ F7, T3 }), "F7-T3").map(({ kind, start, stop }) => [
    kind,
    Math.round(start),
    Math.round(stop),
  ]);
}

test("large slow waves and a low voltage are no faults", () => {
  expect(faults(sine(1, 500, 10))).toEqual([]);
  expect(faults(sine(3, 1, 10), sine(9, 1, 10))).toEqual([]);
});

test("a channel is flat where its electrodes do not differ, but not where one is the reference", () => {
  const still = sampled(10, (second) => (isInside(second) ? 400 : 400 * wave(second)));
  const zero = sampled(10, () => 0);
  expect(faults(still, zero)).toEqual([["Flat", 3, 7]]);
  expect(faults(sine(1, 50, 10), zero)).toEqual([]);
});

test("an electrode's clipped waves are one stretch", () => {
  const loud = (second: number) => (isInside(second) ? 900 : 50) * wave(second);
  expect(faults(sampled(10, (second) => clamp(loud(second), -300, 300)))).toEqual([
    ["Clipped", 3, 7],
  ]);
});

test("a stretch that only this channel lacks is its fault, and a gap in all is not", () => {
  const holed = sampled(10, (second) => (isInside(second) ? Number.NaN : 50 * wave(second)));
  expect(faults(holed)).toEqual([["No signal", 3, 7]]);
  expect(
    faults(
      holed,
      holed.map((value) => -value),
    ),
  ).toEqual([]);
});
