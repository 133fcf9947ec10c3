import type { Schemas } from "../api/client";

type Column = Schemas["ColumnReading"];
type Role = Schemas["ColumnRole"];
/** From a role to its column's name, or to "" for none. */
type Chosen = Record<string, string>;

export const IGNORED = "";
export const ROLES: Record<Role, string> = {
  recording: "Recording",
  patient: "Patient",
  start: "Start",
  duration: "Duration",
  end: "End",
  label: "Label",
  rater: "Rater",
  date: "Date",
  "end-date": "Date of the end",
  origin: "Origin of the times",
};

/** What the column will be used for, with the choices made since it was read. */
export function roleOf({ name, used_for }: Column, chosen: Chosen): string {
  const role = Object.keys(chosen).find((key) => chosen[key] === name);
  return role ?? (used_for && !(used_for in chosen) ? used_for : IGNORED);
}

/** The choices after a column has been given a role. Its former role is left with no column. */
export function withRole(column: Column, role: string, chosen: Chosen): Chosen {
  const former = roleOf(column, chosen);
  return {
    ...chosen,
    ...(former in ROLES && { [former]: "" }),
    ...(role !== IGNORED && { [role]: column.name }),
  };
}
