/** What each role should do next in a project. */

import type { Schemas } from "../api/client";
import { formatCount, formatDuration, plural } from "../ui/format";

type Counts = Schemas["ProjectCounts"];
type Progress = Schemas["Progress"];

export interface Step {
  title: string;
  text: string;
  link?: { page: string; label: string };
}

function reviewStep({ round, answered, remaining, seconds_left }: Progress): Step {
  const pace = seconds_left
    ? ` The rest takes about ${formatDuration(seconds_left)} at your pace.`
    : "";
  const from = round ? ` in round ${round}` : "";
  return {
    title: `${plural(remaining, "flag")} to review`,
    text: answered
      ? `You have answered ${formatCount(answered)}${from}.${pace}`
      : `You have not answered any${from} yet.`,
    link: { page: "review", label: answered ? "Continue reviewing" : "Start reviewing" },
  };
}

export function expertStep(progress: Progress): Step {
  if (progress.remaining > 0) return reviewStep(progress);
  if (progress.skipped > 0) {
    return {
      title: `${plural(progress.skipped, "skipped flag")} left`,
      text: "You have been through all the others.",
      link: { page: "review", label: "Go to the review" },
    };
  }
  return {
    title: "Nothing to review",
    text: progress.held_by_others
      ? `Colleagues hold ${plural(progress.held_by_others, "flag")}, which may come back to the queue.`
      : "New flags arrive when an admin launches a round.",
    link: { page: "practice", label: "Practise" },
  };
}

export function adminStep(counts: Counts, progress: Progress, undecided: number): Step {
  if (counts.labelled === 0) {
    return {
      title: counts.recordings ? "Add labels" : "Import recordings and labels",
      text: "Hamlet needs recordings and their first labels before it can look for wrong ones.",
      link: { page: "imports", label: "Import files" },
    };
  }
  if (progress.remaining > 0) return reviewStep(progress);
  const open = progress.held_by_others + progress.awaiting_others + progress.skipped;
  if (open > 0) {
    return {
      title: "Flags still need answers",
      text: "None is waiting for you. See who holds the rest, or reassign them.",
      link: { page: "assignments", label: "See the assignments" },
    };
  }
  if (undecided > 0) {
    return {
      title: `${plural(undecided, "case")} to decide`,
      text: "Raters differ on them, or an expert disputed the label. The next round learns from your decisions.",
      link: { page: "adjudication", label: "Go to the adjudication" },
    };
  }
  return {
    title: progress.round ? `Round ${progress.round} is answered` : "Launch the first round",
    text: progress.round
      ? "Another round learns from the corrections and flags what is still in doubt."
      : "It trains on the labels and flags those that are most likely wrong.",
    link: { page: "rounds", label: "Go to the rounds" },
  };
}

export function readerStep(counts: Counts): Step {
  if (counts.sequences === 0) {
    return { title: "No recordings yet", text: "An admin imports them." };
  }
  return {
    title: "Take the labels with you",
    text: "Export the current labels, their history, the flags or the signals.",
    link: { page: "exports", label: "Go to the exports" },
  };
}
