/** The two answers that have a button of their own, and which of them Enter gives. */

import type { Project } from "../app/project";
import { isHidden, type Review } from "./queue";

export interface Verdict {
  verb: "Accept" | "Keep" | "Change to";
  /** Undefined while there is nothing to accept or to keep. */
  label: string | undefined;
}

/** Whether the model holds the present label more likely than its own suggestion. */
export function isLongShot({ label, suggestion, probabilities }: Review): boolean {
  if (label === null || suggestion === null) return false;
  return suggestion.probability < (probabilities?.[label] ?? 0);
}

/** The first is the likelier answer, which Enter gives. */
export function verdictsOf(review: Review): [Verdict, Verdict] {
  const keep: Verdict = { verb: "Keep", label: review.answer ?? review.label ?? undefined };
  const label = review.suggestion?.label;
  if (review.answer === label) {
    const former = review.label === label ? null : review.label;
    return [keep, { verb: "Change to", label: former ?? undefined }];
  }
  return isLongShot(review)
    ? [keep, { verb: "Change to", label }]
    : [{ verb: "Accept", label }, keep];
}

/** A seizure is judged by how it evolves, so its label is never changed without its surroundings. */
export function putsSeizureInDoubt(project: Project, review: Review): boolean {
  return !isHidden(review) && review.label !== null && review.label === project.seizure_class;
}

/** The window's episode, if the expert's answer, or else the label, is of another class. */
export function contradictedEpisode({ answer, label, episodes }: Review) {
  const said = answer ?? label;
  return said && !episodes.some((episode) => episode.label === said) ? episodes[0] : undefined;
}
