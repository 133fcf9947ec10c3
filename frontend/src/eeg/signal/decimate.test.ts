import { expect, test } from "vitest";
import { decimate } from "./decimate";
import { sine } from "./known-signals";

test.each([0.5, 1, 3.7, 7, 40])(
  "no spike of one sample is lost at %s samples a pixel",
  (perPixel) => {
    for (let spike = 0; spike < 100; spike++) {
      const samples = sine(10, 20, 0.5);
      samples[spike] = spike % 2 ? 500 : -500;
      expect(decimate(samples, perPixel).flat()).toContain(spike);
    }
  },
);

test("at most two points a pixel remain, in order of time", () => {
  const kept = decimate(sine(13, 20, 10), 8).flat();
  expect(kept.length).toBeLessThanOrEqual(500);
  expect(kept).toEqual([...kept].sort((a, b) => a - b));
});

test("no line crosses a gap", () => {
  const samples = Float32Array.of(1, 2, Number.NaN, 3, 4);
  expect(decimate(samples, 4)).toEqual([
    [0, 1],
    [3, 4],
  ]);
});
