import { expect, test } from "vitest";
import { amplitudeOf, fittingSensitivity, stepped } from "./amplitude";
import { excerptOf, sampled, sine } from "./known-signals";

const channels = (...rows: Float32Array[]) =>
  excerptOf(Object.fromEntries(rows.map((row, index) => [String(index), row])));

test("one noisy channel does not set the amplitude, but one side of the head does", () => {
  const quiet = Array.from({ length: 8 }, () => sine(5, 20, 10));
  expect(amplitudeOf(channels(...quiet, ...quiet.slice(1), sine(5, 900, 10)))).toBeCloseTo(40);
  expect(amplitudeOf(channels(...quiet, ...quiet.map(() => sine(5, 300, 10))))).toBeCloseTo(600);
});

test("loose electrodes do not set the amplitude, unless most channels are that large", () => {
  const times = (count: number, microvolts: number) =>
    Array.from({ length: count }, () => sine(5, microvolts, 10));
  expect(amplitudeOf(channels(...times(12, 20), ...times(4, 2000)))).toBeCloseTo(40);
  expect(amplitudeOf(channels(...times(4, 20), ...times(12, 2000)))).toBeCloseTo(4000);
});

test("a seizure in the last two fifths of a window sets the amplitude", () => {
  const late = sampled(10, (second) => (second < 6 ? 10 : 200) * Math.sin(10 * Math.PI * second));
  expect(amplitudeOf(channels(late))).toBeCloseTo(400);
});

test("the sensitivity is a standard step, and a low voltage is not enlarged", () => {
  expect([0, 8, 100, 725, 1e6].map((microvolts) => fittingSensitivity(microvolts, 8))).toEqual([
    7, 7, 10, 70, 300,
  ]);
  expect([stepped(7, 1), stepped(2, -5), stepped(200, 5)]).toEqual([10, 1, 300]);
});
