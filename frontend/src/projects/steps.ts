/** What each role should do next in a project. */

import type { Schemas } from "../api/client";
import { formatCount, formatDuration, plural } from "../ui/format";

type Counts = Schemas["ProjectCounts"];
type Progress = Schemas["Progress"];

export interface Step {
  title: string;
  text: string;
  link?: { page: string; label: string };
  /** The text of a button that starts asking for first labels. It goes before the link. */
  ask?: string;
}

function reviewStep({ round, task, answered, remaining, seconds_left }: Progress): Step {
  const pace = seconds_left
    ? ` The rest takes about ${formatDuration(seconds_left)} at your pace.`
    : "";
  const from = round ? ` in round ${round}` : "";
  const [noun, verb, doing] =
    task === "label" ? ["sequence", "label", "labelling"] : ["flag", "review", "reviewing"];
  return {
    title: `${plural(remaining, noun)} to ${verb}`,
    text: answered
      ? `You have answered ${formatCount(answered)}${from}.${pace}`
      : `You have not answered any${from} yet.`,
    link: { page: "review", label: `${answered ? "Continue" : "Start"} ${doing}` },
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
  if (progress.preparing) {
    return {
      title: "The next round is on its way",
      text: "The review page opens it as soon as it is ready.",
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

function firstLabelsStep(counts: Counts, progress: Progress, answersPay: boolean): Step {
  if (progress.task !== "label") {
    return {
      title: "Label these recordings",
      text: "Hamlet asks about the sequences that teach its model most, 20 at a time, and predicts the rest. If you have label files, you can import them instead.",
      ask: "Start labelling",
      link: { page: "imports", label: "Import labels" },
    };
  }
  const rest = plural(counts.sequences - counts.labelled, "unlabelled sequence");
  if (answersPay) {
    return {
      title: `Round ${progress.round} is answered`,
      text: `Another round learns from these answers, and asks about the most useful of the ${rest}.`,
      ask: "Ask for more labels",
    };
  }
  return {
    title: "More answers hardly change the model",
    text: `Accept its labels for the ${rest} below, or export its predictions.`,
    link: { page: "exports", label: "Go to the exports" },
  };
}

export function adminStep(
  counts: Counts,
  progress: Progress,
  undecided: number,
  answersPay = true,
): Step {
  if (counts.sequences === 0) {
    return {
      title: "Upload recordings",
      text: "With label files, Hamlet looks for the wrong labels. Without any, it asks you for a few dozen and predicts the rest.",
      link: { page: "imports", label: "Import files" },
    };
  }
  if (progress.remaining > 0) {
    const step = reviewStep(progress);
    const enough = " More answers hardly change the model, so you could stop here.";
    return answersPay ? step : { ...step, text: step.text + enough };
  }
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
  const nClasses = Object.values(counts.labels).filter((count) => count > 0).length;
  if (counts.labelled < counts.sequences && (progress.task === "label" || nClasses < 2)) {
    return firstLabelsStep(counts, progress, answersPay);
  }
  if (progress.task === "label") {
    return {
      title: "Nothing left to ask",
      text: "Every sequence has a label. A correcting round flags those that are most likely wrong.",
      link: { page: "rounds", label: "Go to the rounds" },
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
