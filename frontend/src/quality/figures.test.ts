import { expect, test } from "vitest";
import { formatPoints, formatRange } from "./figures";

test("a difference has its sign, unless it rounds to nothing", () => {
  expect([0.124, -0.03, -0.004, 0].map(formatPoints)).toEqual(["+12", "−3", "0", "0"]);
});

test("an interval is written in the unit of its figure", () => {
  const estimate = { value: 0.1, low: -0.02, high: 0.21 };
  expect(formatRange(estimate, formatPoints)).toBe("−2 to +21");
  expect(formatRange({ ...estimate, low: 0.04 })).toBe("4% to 21%");
});
