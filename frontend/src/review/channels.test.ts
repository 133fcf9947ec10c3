import { expect, test } from "vitest";
import type { Project } from "../app/project";
import { locationOf } from "./channels";
import type { Review } from "./queue";

function locate(probabilities: Record<string, number>) {
  const review = { suggestion: { label: "LPD" }, channels: { side: "left", probabilities } };
  return locationOf({ class_colors: {} } as Project, review as Review);
}

test("tints count from the likeliest channel", () => {
  expect(locate({ "F7-T3": 0.2, "T3-T5": 0.4 })).toMatchObject({
    strengths: { "F7-T3": 0.5, "T3-T5": 1 },
    remark: "Peak in T3-T5",
  });
});

test("a pattern that the model hardly finds is not blown up", () => {
  const location = locate({ "F7-T3": 0.001, "T3-T5": 0.01 });
  expect(location?.strengths["T3-T5"]).toBeCloseTo(0.1);
  expect(location?.verdict).toBe("Weak evidence");
});
