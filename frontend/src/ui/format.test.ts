import { expect, test } from "vitest";
import { formatBytes, formatClock, formatDuration, formatPercent, plural } from "./format";

test("an absent figure is a dash, and zero is a figure", () => {
  expect(formatPercent(null)).toBe("–");
  expect(formatPercent(0)).toBe("0%");
});

test.each([
  [59.6, "60 s"],
  [90, "2 min"],
  [3599, "1 h"],
  [3900, "1 h 5 min"],
  [4176 * 3600, "4,176 h"],
])("a duration of %d s reads %s", (seconds, text) => {
  expect(formatDuration(seconds)).toBe(text);
});

test("a clock time does not wrap at a day, and never rounds up", () => {
  expect(formatClock(25 * 3600 + 59.9)).toBe("25:00:59");
  expect(formatClock(-6)).toBe("−0:00:06");
});

test("sizes take the largest unit that they fill", () => {
  expect([0, 999, 1000, 3.2e9].map(formatBytes)).toEqual([
    "0 bytes",
    "999 bytes",
    "1.0 kB",
    "3.2 GB",
  ]);
});

test("only one is singular", () => {
  expect([0, 1, 1200].map((count) => plural(count, "flag"))).toEqual([
    "0 flags",
    "1 flag",
    "1,200 flags",
  ]);
});
