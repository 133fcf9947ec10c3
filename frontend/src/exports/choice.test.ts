import { expect, test } from "vitest";
import { downloadPath, FIRST_CHOICE, queryOf, type Snapshot, withKind } from "./choice";

const taken = { sequences: 3, created_at: "2026-01-01T00:00:00Z" };
const SNAPSHOTS: Snapshot[] = [
  { ...taken, name: "round:2", round: null },
  { ...taken, name: null, round: 2 },
];

test("a format that the new kind lacks gives way to its default", () => {
  expect(withKind({ ...FIRST_CHOICE, format: "bids" }, "history").format).toBe("csv");
  expect(withKind({ ...FIRST_CHOICE, format: "xlsx" }, "history").format).toBe("xlsx");
  expect(withKind(FIRST_CHOICE, "signals").format).toBe("npz");
});

test("a snapshot that is named like a round stays apart from it", () => {
  const named = queryOf({ ...FIRST_CHOICE, asOf: "name:round:2" }, SNAPSHOTS);
  expect([named.snapshot, named.round]).toEqual(["round:2", undefined]);
  expect(queryOf({ ...FIRST_CHOICE, asOf: "round:2" }, SNAPSHOTS).round).toBe(2);
});

test("the address repeats patients, escapes text and keeps a filter that is false", () => {
  const query = queryOf({ ...FIRST_CHOICE, state: "unreviewed", patients: "A&B, C," }, []);
  expect(downloadPath({ name: "icu" }, "labels", query)).toBe(
    "/api/v1/projects/icu/exports/labels?format=csv&reviewed=false&patient=A%26B&patient=C",
  );
});
