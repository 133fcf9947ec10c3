import { expect, test } from "vitest";
import * as steps from "./queue";

function review(id: number, changes: Partial<steps.Review> = {}): steps.Review {
  return {
    id,
    sequence: { id, patient: "P01", recording_id: 1, start: 16 * id, duration: 16 },
    state: "open",
    blind: false,
    label: "Other",
    suggestion: { label: "LPD", probability: 0.9 },
    probabilities: { LPD: 0.9, Other: 0.1 },
    channels: null,
    references: [],
    memory_references: [],
    contrasts: [],
    episodes: [],
    neighbours: [],
    disputed: false,
    first_answer: null,
    answer: null,
    unsure: false,
    comment: null,
    ...changes,
  };
}

const ids = (reviews: steps.Review[]) => reviews.map(({ id }) => id);
const leased = (...reviews: steps.Review[]) => steps.withLeased(steps.EMPTY, reviews, true);
const shown = (queue: steps.Queue) => steps.current(queue) as steps.Review;
const answer = (queue: steps.Queue, label = "LPD") =>
  steps.answered(queue, shown(queue), label, []);

test("a lease that crossed an answer does not bring the review back", () => {
  const queue = answer(leased(review(1), review(2)));
  expect(ids(steps.withLeased(queue, [review(1), review(2), review(3)], false).waiting)).toEqual([
    2, 3,
  ]);
});

test("what the server no longer holds goes, but never from under the reader", () => {
  const queue = leased(review(1), review(2), review(3));
  expect(ids(steps.withLeased(queue, [review(4), review(3)], true).waiting)).toEqual([1, 3, 4]);
});

test("a lease keeps a comment that waits for its answer", () => {
  const queue = steps.edited(leased(review(1), review(2)), 2, { comment: "ECG?" });
  expect(steps.withLeased(queue, [review(1), review(2)], true).waiting[1]?.comment).toBe("ECG?");
});

test("undo takes back the latest step, also where that was a revision", () => {
  const twice = answer(answer(leased(review(1), review(2), review(3))));
  const revised = answer(steps.stepped(steps.stepped(twice, -1), -1), "GPD");
  expect(shown(revised).id).toBe(3);
  expect(steps.undoable(revised)).toMatchObject({ id: 1, answer: "GPD" });
});

test("stepping on from the latest answer leads to the first flag that waits", () => {
  const back = steps.stepped(answer(leased(review(1), review(2))), -1);
  expect([shown(back).id, shown(steps.stepped(back, -1)).id]).toEqual([1, 1]);
  expect(shown(steps.stepped(back, 1)).id).toBe(2);
});

test("a run is answered and undone as one, and pages in order of time", () => {
  const queue = leased(review(2, { neighbours: [review(1), review(3)] }), review(9));
  const run = steps.runOf(queue, shown(queue));
  expect(ids(run)).toEqual([1, 2, 3]);
  expect(ids(steps.withinReach(queue))).toEqual([2, 1, 9, 3]);

  const done = steps.answered(
    queue,
    shown(queue),
    "LPD",
    run.filter(({ id }) => id !== 2),
  );
  expect(ids(done.waiting)).toEqual([9]);
  expect(ids(steps.undone(done, steps.undoable(done) as steps.Review).waiting)).toEqual([
    2, 1, 3, 9,
  ]);
});

test("a blind first label is no longer hidden once it is saved, though nothing is revealed", () => {
  const blind = review(1, { blind: true, label: null, suggestion: null });
  const waiting = answer(leased(blind));
  expect(steps.isHidden(shown(steps.completed(waiting, blind)))).toBe(true);
  const saved = steps.completed(waiting, { ...blind, first_answer: "LPD" });
  expect(steps.isHidden(shown(saved))).toBe(false);
});

test("a blind answer stays on view for the suggestion, and a revision moves on", () => {
  const blind = review(1, { blind: true, label: null, suggestion: null });
  const revealed = steps.completed(answer(leased(blind, review(2)), "GPD"), review(1));
  expect(shown(revealed)).toMatchObject({ id: 1, answer: "GPD", suggestion: { label: "LPD" } });
  const revised = answer(revealed);
  expect(shown(revised).id).toBe(2);
  expect(revised.trail[0]).toMatchObject({ first_answer: "GPD", answer: "LPD" });
});
