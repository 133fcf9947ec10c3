import { useKeys } from "../eeg/useKeys";
import type { KeyGroup } from "../eeg/viewerKeys";
import type { Editor } from "./useEditor";

export const FINDING_KEYS: KeyGroup = {
  title: "Finding",
  keys: [
    [["S"], "Next suspected seizure; with Shift, the one before"],
    [["D"], "Next disagreement; with Shift, the one before"],
    [["Enter"], "Select the episode at the cursor"],
    [["[", "]"], "To its onset or end, and on to the next episode"],
    [["Esc"], "Select nothing"],
  ],
};

export const EDITING_KEYS: KeyGroup = {
  title: "Episodes",
  keys: [
    [["I", "O"], "Onset or end at the cursor: the pointer, or else the middle of the view"],
    [["1", "9"], "Label the range, the episode, or else the shaded window"],
    [["X"], "Mark it unreadable"],
    [["B"], "Split the episode at the cursor"],
    [["J"], "Join it with the nearest of its class"],
    [["Delete"], "Remove it"],
    [["U"], "Undo"],
  ],
};

export function useFindingKeys(editor: Editor): void {
  useKeys([
    { keys: ["s"], run: () => editor.nextSuspected(1) },
    { keys: ["Shift+s"], run: () => editor.nextSuspected(-1) },
    { keys: ["d"], run: () => editor.nextDisagreement(1) },
    { keys: ["Shift+d"], run: () => editor.nextDisagreement(-1) },
    { keys: ["Enter"], run: editor.selectHere },
    { keys: ["["], run: () => editor.showEdge("start") },
    { keys: ["]"], run: () => editor.showEdge("stop") },
    { keys: ["Escape"], run: () => editor.selectEpisode(undefined) },
  ]);
}

/** `offered` holds each class that can be given, with its key. */
export function useEditingKeys(editor: Editor, offered: [string, string][]): void {
  useKeys([
    ...offered.map(([key, label]) => ({ keys: [key], run: () => editor.label(label) })),
    { keys: ["x"], run: () => editor.label(null) },
    { keys: ["i"], run: () => editor.markEdge("start") },
    { keys: ["o"], run: () => editor.markEdge("stop") },
    { keys: ["b"], run: editor.split },
    { keys: ["j"], run: editor.join },
    { keys: ["Delete", "Backspace"], run: editor.remove },
    { keys: ["u", "Control+z"], run: () => editor.undo() },
  ]);
}
