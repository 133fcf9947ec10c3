/** The places in a recording that deserve a look: suspected seizures, and disagreements. */

import type { Span } from "../eeg/signal/excerpt";
import { type Episode, overlap, type Range } from "./ranges";

export interface Finding extends Span {
  /** Says why it deserves a look. */
  reason: string;
  /** The episode that it is about. Without one, the span is a range to be labelled. */
  episode?: Episode;
}

const inOrder = (findings: Finding[]) => findings.sort((a, b) => a.start - b.start);

/** The predicted seizures that touch no labelled seizure and no unreadable stretch. */
export function suspectedSeizures(
  episodes: Range[],
  predictions: Range[],
  seizure: string | null,
): Finding[] {
  const settled = episodes.filter(({ label }) => label === seizure || label === null);
  return predictions
    .filter((span) => span.label === seizure && !settled.some((one) => overlap(one, span) > 0))
    .map(({ start, stop }) => ({ start, stop, reason: "The model suspects a seizure here." }));
}

/** Both lists are in order of time. The model must differ for half a window or more. */
export function disagreements(episodes: Episode[], predictions: Range[], window: number) {
  const labelled = episodes.filter(({ label }) => label !== null);
  const unreadable = episodes.filter(({ label }) => label === null);
  const found: Finding[] = [];
  labelled.forEach((episode, index) => {
    const { start, stop, label, contradicts } = episode;
    if (contradicts) {
      const reason = `The episode here is ${contradicts}, but this part was answered as ${label}.`;
      found.push({ start, stop, episode, reason });
    }
    const next = labelled[index + 1];
    if (next && overlap(episode, next) > 0) {
      const reason = `This episode overlaps one of ${label}.`;
      found.push({ start: next.start, stop: next.stop, episode: next, reason });
    }
    for (const predicted of predictions) {
      if (predicted.label === label || overlap(predicted, episode) <= window / 2) continue;
      const span = {
        start: Math.max(start, predicted.start),
        stop: Math.min(stop, predicted.stop),
      };
      if (unreadable.some((one) => overlap(one, span) > 0)) continue;
      found.push({
        ...span,
        reason: `People say ${label} here, and the model ${predicted.label}.`,
      });
    }
  });
  return inOrder(found);
}

/** The first that starts after a time, or the last before it. Past the end it begins again. */
export function nextOf<Place extends Span>(places: Place[], second: number, by: -1 | 1) {
  const ordered = by > 0 ? places : [...places].reverse();
  return ordered.find(({ start }) => by * (start - second) > 0.01) ?? ordered[0];
}
