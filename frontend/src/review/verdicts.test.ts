import { expect, test } from "vitest";
import type { Review } from "./queue";
import { verdictsOf } from "./verdicts";

function verdicts(label: string | null, ofSuggestion: number, answer: string | null = null) {
  const suggestion = { label: "LPD", probability: ofSuggestion };
  const probabilities = { LPD: ofSuggestion, Other: 1 - ofSuggestion };
  const review = { label, suggestion, probabilities, answer } as unknown as Review;
  return verdictsOf(review).map(({ verb, label: offered }) => `${verb} ${offered}`);
}

test("Enter accepts a suggestion that is likelier than the label, or as likely", () => {
  expect(verdicts("Other", 0.7)).toEqual(["Accept LPD", "Keep Other"]);
  expect(verdicts("Other", 0.5)[0]).toBe("Accept LPD");
});

test("Enter keeps a label that is likelier than the suggestion, or the expert's own answer", () => {
  expect(verdicts("Other", 0.3)).toEqual(["Keep Other", "Change to LPD"]);
  expect(verdicts("Other", 0.3, "GPD")[0]).toBe("Keep GPD");
});

test("with no label, even a doubtful suggestion is the likeliest answer", () => {
  expect(verdicts(null, 0.3)[0]).toBe("Accept LPD");
});
