import { useSettings } from "./settings";
import { useKeys } from "./useKeys";
import type { Panning } from "./usePanning";

export interface KeyGroup {
  title: string;
  keys: [keys: string[], meaning: string][];
}

export const VIEWER_KEYS: KeyGroup[] = [
  {
    title: "Display",
    keys: [
      [["↑", "↓"], "Larger or smaller traces, for this window"],
      [["E"], "Fit the sensitivity to all that is on view"],
      [["Shift+E"], "Lock the sensitivity for every window, or unlock it"],
      [["M"], "Montage; with Shift, the one before"],
      [["H", "L", "N"], "High-pass, low-pass, notch"],
      [["T"], "Seconds on the page"],
      [["V"], "Show or hide the spectrograms"],
      [["Q"], "Mark the discharges or cycles that were counted"],
    ],
  },
  {
    title: "Moving and measuring",
    keys: [
      [["←", "→"], "One second; with Shift, a whole window"],
      [["Home", "0"], "Back to the window"],
      [["Drag"], "Calliper: time, frequency, amplitude"],
      [["Esc"], "Clear the calliper"],
    ],
  },
];

const STEPPED = {
  m: "montage",
  h: "highPass",
  l: "lowPass",
  n: "notch",
  t: "page",
  v: "spectrograms",
  q: "marks",
} as const;

export function useViewerKeys({ pan, turnPage, snapBack }: Panning): void {
  const { step } = useSettings();
  useKeys([
    { keys: ["ArrowLeft"], run: () => pan(-1), repeats: true },
    { keys: ["ArrowRight"], run: () => pan(1), repeats: true },
    { keys: ["Shift+ArrowLeft", "PageUp"], run: () => turnPage(-1), repeats: true },
    { keys: ["Shift+ArrowRight", "PageDown"], run: () => turnPage(1), repeats: true },
    { keys: ["Home", "0"], run: () => snapBack?.() },
    ...Object.entries(STEPPED).flatMap(([key, name]) => [
      { keys: [key], run: () => step(name, 1) },
      { keys: [`Shift+${key}`], run: () => step(name, -1) },
    ]),
  ]);
}
