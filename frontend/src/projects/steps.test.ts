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
  labels: {},
};
const NO_ROUND = {
  round: null,
  answered: 0,
  remaining: 0,
  skipped: 0,
  held_by_others: 0,
  awaiting_others: 0,
  seconds_left: null,
};

test.each([
  [{ labelled: 0 }, {}, "imports"],
  [{}, {}, "rounds"],
  [{}, { round: 1, remaining: 3 }, "review"],
  [{}, { round: 1, awaiting_others: 3 }, "assignments"],
  [{}, { round: 1, answered: 3 }, "rounds"],
])("with %o and %o an admin is led to %s", (counts, progress, page) => {
  expect(adminStep({ ...COUNTS, ...counts }, { ...NO_ROUND, ...progress }, 0).link?.page).toBe(
    page,
  );
});

test("an admin decides the cases before the next round", () => {
  expect(adminStep(COUNTS, { ...NO_ROUND, round: 1 }, 2).link?.page).toBe("adjudication");
});

test("an expert is told when the rest is held by colleagues", () => {
  expect(expertStep({ ...NO_ROUND, round: 1, held_by_others: 2 }).text).toContain("2 flags");
});
