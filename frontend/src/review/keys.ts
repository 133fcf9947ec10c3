import { useProject } from "../app/project";
import type { Shortcut } from "../eeg/useKeys";
import type { KeyGroup } from "../eeg/viewerKeys";
import type { Sitting } from "./sitting";

export const KEYED_CLASSES = 9;

/** A retired class leaves its key unused, so that the others keep theirs. */
export function useClassKeys(choose: (label: string) => void): Shortcut[] {
  const { classes, retired_classes } = useProject();
  return classes
    .slice(0, KEYED_CLASSES)
    .flatMap((label, index) =>
      retired_classes.includes(label)
        ? []
        : [{ keys: [String(index + 1)], run: () => choose(label) }],
    );
}

export function keyOfClass(classes: string[], label: string | undefined): string | undefined {
  const number = classes.indexOf(label ?? "") + 1;
  return number >= 1 && number <= KEYED_CLASSES ? String(number) : undefined;
}

/** These also work once nothing is left. */
export function trailKeys(sitting: Sitting): Shortcut[] {
  return [
    { keys: ["b", "Backspace"], run: () => sitting.step(-1) },
    { keys: ["z", "Control+z"], run: () => sitting.undo() },
  ];
}

function digitsOf(classes: string[]): string[] {
  return [`1–${Math.min(classes.length, KEYED_CLASSES)}`];
}

export function reviewHelp(classes: string[]): KeyGroup[] {
  return [
    {
      title: "Answering",
      keys: [
        [["Enter"], "Accept the suggestion, or keep the label where that is likelier"],
        [digitsOf(classes), "Choose a class"],
        [["K"], "Keep the current label, or your own answer"],
        [["U", "C"], "Unsure, comment: press them before you answer"],
        [["S"], "Skip"],
        [["B", "Space"], "Back through your answers, and on again"],
        [["Z"], "Undo"],
        [["P"], "Tint the channels that carry the suggested pattern"],
        [["G"], "Guide to the classes"],
      ],
    },
    {
      title: "Runs of neighbours",
      keys: [
        [[",", "."], "Earlier or later window of the run"],
        [["A"], "Let the next answer hold for all of it"],
        [["Shift+Enter"], "As Enter, for all of it"],
      ],
    },
    {
      title: "References",
      keys: [
        [["R"], "Next reference; with Shift, the one before"],
        [["X"], "Suggested class or current label"],
        [["O"], "Look-alikes, or the nearest in the model’s own memory"],
        [["F"], "Mirror left and right, or undo that"],
        [["D"], "Dispute its label"],
        [["W"], "Hide or show the references"],
      ],
    },
  ];
}

export function practiceHelp(classes: string[]): KeyGroup[] {
  return [
    {
      title: "Answering",
      keys: [
        [digitsOf(classes), "Choose a class"],
        [["Enter", "Space"], "Next sequence, once you have answered"],
        [["G"], "Guide to the classes"],
      ],
    },
  ];
}
