import { expect, test } from "vitest";
import type { Review } from "./queue";
import { contradictedEpisode, verdictsOf } from "./verdicts";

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

test("once the suggestion is the answer, the other button goes back to the label", () => {
  expect(verdicts("Other", 0.7, "LPD")).toEqual(["Keep LPD", "Change to Other"]);
  expect(verdicts("Other", 0.3, "LPD")).toEqual(["Keep LPD", "Change to Other"]);
});

test("with no label, even a doubtful suggestion is the likeliest answer", () => {
  expect(verdicts(null, 0.3)[0]).toBe("Accept LPD");
});

test("the answer, or else the label, contradicts an episode of another class", () => {
  const seizure = { start: 100, duration: 40, label: "Seizure" };
  const against = (label: string | null, answer: string | null) =>
    contradictedEpisode({ label, answer, episodes: [seizure] } as Review);
  expect([against("Seizure", "LPD"), against("LPD", null)]).toEqual([seizure, seizure]);
  expect([against("LPD", "Seizure"), against(null, null)]).toEqual([undefined, undefined]);
});
