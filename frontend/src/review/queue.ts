/** The reviews that the page holds, and how each step changes them. Nothing here waits. */

import type { Schemas } from "../api/client";

type ReviewOut = Schemas["ReviewOut"];

export interface Review extends ReviewOut {
  /** A neighbour known only from its run: until its own come, it has its leader's probabilities. */
  partial?: boolean;
  /** Answered blind, and the server has not yet sent what it withheld. */
  revealing?: boolean;
  /** The neighbours that were answered with it. */
  along?: Review[];
}

export interface Queue {
  waiting: Review[];
  /** Answered or skipped, the latest last. */
  trail: Review[];
  /** The review on view, if it is not the first that waits. */
  chosenId?: number;
}

export const EMPTY: Queue = { waiting: [], trail: [] };
export const TRAIL_LENGTH = 20;

const hasId = (id: number | undefined) => (review: { id: number }) => review.id === id;
const notIn = (others: { id: number }[]) => (review: Review) => !others.some(hasId(review.id));

export function current({ waiting, trail, chosenId }: Queue): Review | undefined {
  return waiting.find(hasId(chosenId)) ?? trail.find(hasId(chosenId)) ?? waiting[0];
}

/** Whether the server still withholds the label, the suggestion and the references. */
export function isHidden(review: Review): boolean {
  return review.blind && (review.first_answer === null || review.revealing === true);
}

/** The review and its neighbours that wait, in order of time. */
export function runOf(queue: Queue, review: Review): Review[] {
  if (review.state !== "open") return [review];
  const beside = (other: Review) =>
    review.neighbours.some(hasId(other.id)) || other.neighbours.some(hasId(review.id));
  return [review, ...queue.waiting.filter(beside)].sort(
    (a, b) => a.sequence.start - b.sequence.start,
  );
}

/** The review on view, and those one key away: the next, the next after its run, its run's next. */
export function withinReach(queue: Queue): Review[] {
  const shown = current(queue);
  if (!shown) return [];
  const run = runOf(queue, shown);
  const others = queue.waiting.filter(notIn([shown]));
  const next = [shown, others[0], others.find(notIn(run)), run[run.indexOf(shown) + 1]];
  return [...new Set(next)].filter((review) => review !== undefined);
}

function neighboursOf(leader: ReviewOut): Review[] {
  return leader.neighbours.map(({ id, sequence }) => ({
    ...leader,
    id,
    sequence,
    neighbours: [leader, ...leader.neighbours].filter((other) => other.id !== id),
    channels: null,
    references: [],
    memory_references: [],
    contrasts: [],
    episodes: [],
    unsure: false,
    comment: null,
    partial: true,
  }));
}

/**
 * Adds what the server has leased. If nothing happened while it answered, its list is the truth,
 * and what it no longer holds goes, unless that is on view.
 */
export function withLeased(queue: Queue, leased: ReviewOut[], isTruth: boolean): Queue {
  const listed = leased.flatMap((leader): Review[] => [leader, ...neighboursOf(leader)]);
  const shown = current(queue);
  const trail = isTruth ? queue.trail.filter(notIn(listed)) : queue.trail;
  const kept = queue.waiting.flatMap((review) => {
    const fresh = listed.find(hasId(review.id));
    if (!isTruth || review === shown || fresh?.partial) return review;
    return fresh ? { ...fresh, unsure: review.unsure, comment: review.comment } : [];
  });
  const known = [...kept, ...trail.flatMap((review) => [review, ...(review.along ?? [])])];
  return { ...queue, trail, waiting: [...kept, ...listed.filter(notIn(known))] };
}

/** Lets "back" and "undo" reach what was answered before the page was opened; latest first. */
export function withEarlier(queue: Queue, answered: ReviewOut[]): Queue {
  const earlier = answered
    .filter(notIn([...queue.waiting, ...queue.trail]))
    .map((review) => ({ ...review, along: neighboursOf(review) }));
  return { ...queue, trail: [...earlier.reverse(), ...queue.trail].slice(-TRAIL_LENGTH) };
}

export function edited(queue: Queue, id: number, changes: Partial<Review>): Queue {
  const edit = (review: Review) => (review.id === id ? { ...review, ...changes } : review);
  return { ...queue, waiting: queue.waiting.map(edit), trail: queue.trail.map(edit) };
}

/** Takes the model's side of a review from the server, and keeps the expert's side as it is here. */
export function completed(queue: Queue, fresh: ReviewOut): Queue {
  const known = [...queue.waiting, ...queue.trail].find(hasId(fresh.id));
  if (!known || !(known.partial || isHidden(known))) return queue;
  const { label, suggestion, probabilities, channels } = fresh;
  const { references, memory_references, contrasts, episodes } = fresh;
  return edited(queue, fresh.id, {
    label,
    suggestion,
    probabilities,
    channels,
    references,
    memory_references,
    contrasts,
    episodes,
    partial: false,
    revealing: known.revealing && isHidden(fresh),
  });
}

function settled(queue: Queue, review: Review): Queue {
  return {
    waiting: queue.waiting.filter(notIn([review, ...(review.along ?? [])])),
    trail: [...queue.trail.filter(notIn([review])), review].slice(-TRAIL_LENGTH),
  };
}

/** Moves on, unless this was a blind answer: then the suggestion is still to be seen. */
export function answered(queue: Queue, review: Review, label: string, along: Review[]): Queue {
  const first_answer = review.first_answer ?? label;
  const revealing = isHidden(review);
  const answer = { state: "answered", answer: label, first_answer, along, revealing } as const;
  const next = settled(queue, { ...review, ...answer });
  return revealing && review.answer === null ? { ...next, chosenId: review.id } : next;
}

export function skipped(queue: Queue, review: Review): Queue {
  return settled(queue, { ...review, state: "skipped" });
}

/** What undo takes back: the review on view if it has been dealt with, else the latest that has. */
export function undoable(queue: Queue): Review | undefined {
  return queue.trail.find(hasId(queue.chosenId)) ?? queue.trail.at(-1);
}

export function undone(queue: Queue, review: Review): Queue {
  const reopened = [review, ...(review.along ?? [])].map(
    (member): Review => ({ ...member, state: "open", answer: null, along: undefined }),
  );
  return { waiting: [...reopened, ...queue.waiting], trail: queue.trail.filter(notIn([review])) };
}

/** A step along the trail. Past its end come the reviews that wait. */
export function stepped(queue: Queue, by: -1 | 1): Queue {
  const index = queue.trail.findIndex(hasId(queue.chosenId));
  if (index < 0 && by > 0) return queue;
  const next = Math.max((index < 0 ? queue.trail.length : index) + by, 0);
  return { ...queue, chosenId: queue.trail[next]?.id };
}
