import { expect, test } from "vitest";
import { IGNORED, roleOf, withRole } from "./columnRoles";

const start = { name: "start", used_for: "start" };
const onset = { name: "onset", used_for: null };

test("a role moves to the column that is chosen for it", () => {
  const chosen = withRole(onset, "start", {});
  expect([roleOf(start, chosen), roleOf(onset, chosen)]).toEqual([IGNORED, "start"]);
});

test("a column that is ignored or given another role frees its own", () => {
  expect(withRole(start, IGNORED, {})).toEqual({ start: "" });
  expect(withRole(start, "origin", {})).toEqual({ start: "", origin: "start" });
  expect(withRole(start, "origin", { start: "onset" })).toEqual({
    start: "onset",
    origin: "start",
  });
});
