import { expect, test } from "vitest";
import { rangeFor } from "./spectrograms";

const withLoud = (count: number, decibels: number) =>
  Float32Array.from({ length: 200 }, (_, i) => (i < count ? decibels : i < 100 ? 5 : Number.NaN));

test("the colour scale moves up only when much of the signal lies above it", () => {
  expect(rangeFor(withLoud(2, 60))).toEqual({ lowest: -10, highest: 30 });
  expect(rangeFor(withLoud(5, 44))).toEqual({ lowest: 10, highest: 50 });
});
