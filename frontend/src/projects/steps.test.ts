import { expect, test } from "vitest";
import { adminStep, expertStep } from "./steps";

const COUNTS = {
  patients: 5,
  recordings: 5,
  hours: 1,
  sequences: 90,
  labelled: 60,
  reviewed: 0,
  changed: 0,
  labels: { Seizure: 10, Other: 50 },
};
const NO_ROUND = {
  round: null,
  task: null,
  preparing: false,
  answered: 0,
  remaining: 0,
  skipped: 0,
  held_by_others: 0,
  awaiting_others: 0,
  seconds_left: null,
};

test.each([
  [{ sequences: 0, labelled: 0 }, {}, "imports"],
  [{}, {}, "rounds"],
  [{}, { round: 1, remaining: 3 }, "review"],
  [{}, { round: 1, awaiting_others: 3 }, "assignments"],
  [{}, { round: 1, answered: 3 }, "rounds"],
])("with %o and %o an admin is led to %s", (counts, progress, page) => {
  expect(adminStep({ ...COUNTS, ...counts }, { ...NO_ROUND, ...progress }, 0).link?.page).toBe(
    page,
  );
});

test("with no labels, or one class, an admin's one button asks for labels", () => {
  for (const labelled of [0, 10]) {
    const counts = { ...COUNTS, labelled, labels: { Seizure: labelled, Other: 0 } };
    expect(adminStep(counts, NO_ROUND, 0).ask).toBe("Start labelling");
  }
});

test("the asking goes on until answers stop paying or nothing is left", () => {
  const answered = { ...NO_ROUND, round: 3, task: "label" as const };
  expect(adminStep(COUNTS, answered, 0, true).ask).toBeDefined();
  expect(adminStep(COUNTS, answered, 0, false).ask).toBeUndefined();
  expect(adminStep({ ...COUNTS, labelled: 90 }, answered, 0).title).toBe("Nothing left to ask");
});

test("an admin decides the cases before the next round", () => {
  expect(adminStep(COUNTS, { ...NO_ROUND, round: 1 }, 2).link?.page).toBe("adjudication");
});

test("an expert is told when the rest is held by colleagues", () => {
  expect(expertStep({ ...NO_ROUND, round: 1, held_by_others: 2 }).text).toContain("2 flags");
});
