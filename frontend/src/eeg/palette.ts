import { useMemo } from "react";
import { token, useTheme } from "../ui/theme";
import "./colours.css";
import { ECG } from "./signal/excerpt";
import { sideOf } from "./signal/montages";

function readPalette() {
  return {
    left: token("--trace-left"),
    right: token("--trace-right"),
    midline: token("--trace-midline"),
    ecg: token("--trace-ecg"),
    grid: token("--trace-grid"),
    window: token("--trace-window"),
    windowEdge: token("--trace-window-edge"),
    fault: token("--trace-fault"),
    faultInk: token("--danger"),
    paper: token("--surface"),
    blank: token("--surface-sunken"),
    line: token("--line-strong"),
    ink: token("--ink"),
    muted: token("--ink-muted"),
    font: token("--font"),
  };
}

export type Palette = ReturnType<typeof readPalette>;

export function usePalette(): Palette {
  // biome-ignore lint/correctness/useExhaustiveDependencies: the tokens change with the theme
  return useMemo(readPalette, [useTheme()]);
}

export function colourOf(channel: string, palette: Palette): string {
  return channel === ECG ? palette.ecg : palette[sideOf(channel)];
}
