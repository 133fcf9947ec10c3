import type { Project } from "../app/project";

// Any two of these stay apart under protanopia, deuteranopia and tritanopia, as the tests check.
const PALETTE = [
  "#d1490a",
  "#eeb211",
  "#12906f",
  "#3fa9f5",
  "#4a4fd0",
  "#a02834",
  "#88f494",
  "#8870b8",
  "#704c7c",
];
const NEUTRAL = "#bcc0c4";
const GOLDEN_ANGLE_DEGREES = 137.5;

/** The colour at a place in a series of any length. Past the palette, lightness alternates. */
export function seriesColor(index: number): string {
  const hue = Math.round(index * GOLDEN_ANGLE_DEGREES) % 360;
  return PALETTE[index] ?? `hsl(${hue}, 55%, ${index % 2 ? 42 : 68}%)`;
}

/** A class's colour, the same in both themes. It is for marks, never for text, and never alone. */
export function classColor(project: Pick<Project, "class_colors">, label: string): string {
  const place = project.class_colors[label];
  return typeof place === "number" ? seriesColor(place) : NEUTRAL;
}
