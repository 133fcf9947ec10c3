import { describe, expect, test } from "vitest";
import { SFREQ } from "./excerpt";
import { applyFilters, type Filters } from "./filters";
import { sampled, sine } from "./known-signals";

const OFF: Filters = { highPass: 0, lowPass: 0, notch: 0 };

function gainAt(hertz: number, filters: Partial<Filters>): number {
  const middle = applyFilters(sine(hertz, 1, 60), { ...OFF, ...filters }).slice(
    20 * SFREQ,
    40 * SFREQ,
  );
  return Math.sqrt((2 * middle.reduce((sum, value) => sum + value * value, 0)) / middle.length);
}

const largest = (samples: Float32Array) => Math.max(...samples.map(Math.abs));

describe("frequency response", () => {
  test.each([0.1, 0.5, 1, 5])("a %s Hz high-pass loses 3 dB at its cut-off", (highPass) => {
    expect(gainAt(highPass, { highPass })).toBeCloseTo(Math.SQRT1_2, 2);
  });

  test.each([15, 35, 70])("a %s Hz low-pass loses 3 dB at its cut-off", (lowPass) => {
    expect(gainAt(lowPass, { lowPass })).toBeCloseTo(Math.SQRT1_2, 2);
    expect(gainAt(3, { lowPass })).toBeCloseTo(1, 2);
  });

  test.each([50, 60])("a %s Hz notch removes the mains and keeps beta", (notch) => {
    expect(gainAt(notch, { notch })).toBeLessThan(0.001);
    expect(gainAt(notch, { notch: "both" })).toBeLessThan(0.001);
    expect(gainAt(notch + 0.2, { notch })).toBeLessThan(0.02);
    expect(gainAt(25, { notch })).toBeGreaterThan(0.99);
  });
});

test("a step decays with the time constant of a clinical amplifier", () => {
  const step = sampled(20, (second) => (second < 10 ? 0 : 100));
  const filtered = applyFilters(step, { ...OFF, highPass: 0.5 });
  const timeConstant = Math.round(SFREQ / (2 * Math.PI * 0.5));
  expect(largest(filtered.slice(0, 10 * SFREQ))).toBe(0);
  expect(filtered[10 * SFREQ + timeConstant]).toBeCloseTo(100 / Math.E, -0.3);
});

test("the low-pass and the notch move no peak", () => {
  const spike = sampled(4, (second) => Math.exp(-(((second - 2) / 0.02) ** 2)));
  const filtered = applyFilters(spike, { ...OFF, lowPass: 15, notch: 50 });
  expect(filtered.indexOf(Math.max(...filtered))).toBe(2 * SFREQ);
});

test.each([50, 60])("an offset and %s Hz hum leave nothing at the ends or at a gap", (notch) => {
  const samples = sine(notch, 200, 20).map((value) => value + 5000);
  samples.fill(Number.NaN, 1003, 1507);
  const filtered = applyFilters(samples, { highPass: 0.1, lowPass: 70, notch });
  expect(filtered.map((value) => Number(Number.isNaN(value)))).toEqual(
    samples.map((value) => Number(Number.isNaN(value))),
  );
  expect(largest(filtered.filter((value) => !Number.isNaN(value)))).toBeLessThan(0.5);
});
