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
      [["↑", "↓"], "Larger or smaller traces"],
      [["E"], "Fit the sensitivity to what is on view"],
      [["M"], "Montage; with Shift, the one before"],
      [["H", "L", "N"], "High-pass, low-pass, notch"],
      [["T"], "Seconds on the page"],
      [["V"], "Show or hide the spectrograms"],
    ],
  },
  {
    title: "Moving and measuring",
    keys: [
      [["←", "→"], "One second; with Shift, a page"],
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
} as const;

export function useViewerKeys({ scene, pan, snapBack }: Panning): void {
  const { step } = useSettings();
  const page = scene.view.stop - scene.view.start;
  useKeys([
    { keys: ["ArrowUp", "+", "="], run: () => step("sensitivity", -1), repeats: true },
    { keys: ["ArrowDown", "-"], run: () => step("sensitivity", 1), repeats: true },
    { keys: ["ArrowLeft"], run: () => pan(-1), repeats: true },
    { keys: ["ArrowRight"], run: () => pan(1), repeats: true },
    { keys: ["Shift+ArrowLeft", "PageUp"], run: () => pan(-page), repeats: true },
    { keys: ["Shift+ArrowRight", "PageDown"], run: () => pan(page), repeats: true },
    { keys: ["Home", "0"], run: () => snapBack?.() },
    ...Object.entries(STEPPED).flatMap(([key, name]) => [
      { keys: [key], run: () => step(name, 1) },
      { keys: [`Shift+${key}`], run: () => step(name, -1) },
    ]),
  ]);
}
