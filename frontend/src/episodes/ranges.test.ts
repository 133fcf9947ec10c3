import { expect, test } from "vitest";
import { disagreements, nextOf, suspectedSeizures } from "./findings";
import { draw, formatLength, formatTime, join, moveEdge, restore } from "./ranges";

const range = (start: number, stop: number, label: string | null = "Seizure") => ({
  start,
  stop,
  label,
});
const [before, seizure, after] = [
  range(0, 100, "Other"),
  range(100, 140),
  range(140, 900, "Other"),
];
const episodes = [before, seizure, after];

test("a range over most of an episode gives it new edges, and one over its end extends it", () => {
  expect(draw(episodes, range(105, 138))).toEqual({
    removed: [seizure],
    added: [range(105, 138)],
    drawn: true,
  });
  expect(draw(episodes, range(135, 200)).added).toEqual([range(100, 200)]);
});

test("a neighbour follows an edge that moves away from it", () => {
  const { added } = moveEdge(episodes, seizure, "start", 110);
  expect(added).toEqual([range(110, 140), range(0, 110, "Other")]);
  expect(moveEdge(episodes, seizure, "start", 90).removed).toEqual([seizure]);
});

test("episodes are joined only if they are near", () => {
  expect(join([seizure, range(150, 160)], seizure)?.added).toEqual([range(100, 160)]);
  expect(join([seizure, range(500, 560)], seizure)).toBeUndefined();
  expect(restore(episodes, seizure, "Other").added).toEqual([range(0, 900, "Other")]);
});

test("suspected seizures leave out those that are labelled or unreadable", () => {
  const predicted = [range(96, 144), range(320, 352), range(480, 496), range(640, 672)];
  const found = suspectedSeizures([...episodes, range(470, 490, null)], predicted, "Seizure");
  expect(found.map(({ start }) => start)).toEqual([320, 640]);
  expect([nextOf(found, 320, 1), nextOf(found, 640, 1)]).toEqual([found[1], found[0]]);
});

test("a window that merely straddles an edge is no disagreement", () => {
  const answered = { ...range(900, 916, "LPD"), contradicts: "Other" };
  const found = disagreements([...episodes, answered], [range(96, 144), range(320, 352)], 16);
  expect(found.map(({ start }) => start)).toEqual([320, 900]);
});

test("times are written to the tenth of a second", () => {
  expect([59.96, 100.5].map(formatTime)).toEqual(["0:01:00", "0:01:40.5"]);
  expect(formatLength(range(0, 182))).toBe("3 min 2 s");
});
