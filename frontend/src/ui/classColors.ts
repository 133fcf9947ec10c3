// After Okabe and Ito's palette for colour-blind readers, adjusted to show on both themes.
const PALETTE = [
  "#d1490a",
  "#eeb211",
  "#0f9578",
  "#5ab8f0",
  "#4558d6",
  "#c46aa8",
  "#7a5c1e",
  "#b5d96a",
];
const NEUTRAL = "#b3b8bf";
const GOLDEN_ANGLE_DEGREES = 137.5;

/** The colour at a place in a series of any length. Past the palette, lightness alternates. */
export function seriesColor(index: number): string {
  const hue = Math.round(index * GOLDEN_ANGLE_DEGREES) % 360;
  return PALETTE[index] ?? `hsl(${hue}, 55%, ${index % 2 ? 42 : 68}%)`;
}

/** A class's colour, the same in both themes. It is for marks, never for text, and never alone. */
export function classColor(classes: readonly string[], label: string): string {
  const index = classes.indexOf(label);
  return index < 0 || label.toLowerCase() === "other" ? NEUTRAL : seriesColor(index);
}
