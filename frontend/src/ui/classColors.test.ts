import { expect, test } from "vitest";
import { classColor, seriesColor } from "./classColors";

type Matrix = number[][];

// Linear RGB as a reader with each kind of vision sees it (Machado, Oliveira and Fernandes, 2009).
const VISIONS: Record<string, Matrix> = {
  "full colour vision": [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ],
  protanopia: [
    [0.152286, 1.052583, -0.204868],
    [0.114503, 0.786281, 0.099216],
    [-0.003882, -0.048116, 1.051998],
  ],
  deuteranopia: [
    [0.367322, 0.860646, -0.227968],
    [0.280085, 0.672501, 0.047413],
    [-0.01182, 0.04294, 0.968881],
  ],
  tritanopia: [
    [1.255528, -0.076749, -0.178779],
    [-0.078411, 0.930809, 0.147602],
    [0.004733, 0.691367, 0.3039],
  ],
};
const RGB_TO_CONES = [
  [0.412221, 0.536333, 0.051446],
  [0.211903, 0.6807, 0.107397],
  [0.088302, 0.281719, 0.629979],
];
const CONES_TO_OKLAB = [
  [0.210454, 0.793618, -0.004072],
  [1.977998, -2.428592, 0.450594],
  [0.025904, 0.782772, -0.808676],
];
// Five times the least difference that can be seen in Oklab.
const LEAST_DISTANCE = 0.1;

function multiply(matrix: Matrix, vector: number[]): number[] {
  return matrix.map((row) =>
    row.reduce((sum, weight, index) => sum + weight * (vector[index] ?? 0), 0),
  );
}

function oklab(hex: string, vision: Matrix): number[] {
  const linear = [1, 3, 5]
    .map((start) => Number.parseInt(hex.slice(start, start + 2), 16) / 255)
    .map((part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4));
  const seen = multiply(vision, linear).map((part) => Math.min(Math.max(part, 0), 1));
  return multiply(CONES_TO_OKLAB, multiply(RGB_TO_CONES, seen).map(Math.cbrt));
}

test.each(Object.entries(VISIONS))("nine classes and Other are told apart with %s", (_, vision) => {
  const patterns = [..."ABCDEFGHI"];
  const project = { class_colors: Object.fromEntries(patterns.map((name, at) => [name, at])) };
  const colours = [...patterns, "Other"].map((label) => oklab(classColor(project, label), vision));
  const distances = colours.flatMap((one, index) =>
    colours
      .slice(0, index)
      .map((other) => Math.hypot(...one.map((part, axis) => part - (other[axis] ?? 0)))),
  );
  expect(Math.min(...distances)).toBeGreaterThan(LEAST_DISTANCE);
});

test("a long series repeats no colour", () => {
  expect(new Set(Array.from({ length: 40 }, (_, index) => seriesColor(index))).size).toBe(40);
});
