import type { Schemas } from "../api/client";
import { Disclosure, Facts, plural, SelectField } from "../ui";
import { IGNORED, ROLES, roleOf, withRole } from "./columnRoles";
import type { OptionsProps } from "./options";

type Reading = Schemas["FileReading"];
/** Files that were read in the same way, as those of a data set are. */
type Alike = [Reading, ...Reading[]];

const GROUPS_SHOWN = 3;
const ROLE_OPTIONS = [
  ...Object.entries(ROLES).map(([value, label]) => ({ value, label })),
  { value: IGNORED, label: "Ignored" },
];

function groupAlike(readings: Reading[]): Alike[] {
  const groups = new Map<string, Alike>();
  for (const reading of readings) {
    const { layout, columns, times, rows } = reading;
    const key = JSON.stringify([layout, columns, times, rows === null]);
    const group = groups.get(key);
    if (group) group.push(reading);
    else groups.set(key, [reading]);
  }
  // Those that were refused come first, since they need a choice.
  return [...groups.values()].sort(([a], [b]) => Number(b.rows === null) - Number(a.rows === null));
}

function describeLeftOut(alike: Alike): string {
  if (alike.length === 1) {
    const texts = alike[0].left_out.map(({ rows, reason, lines }) => {
      const where = `${rows > 1 ? "lines" : "line"} ${lines.join(", ")}`;
      return `${plural(rows, "row")}: ${reason} (${where}${rows > lines.length ? " …" : ""})`;
    });
    return texts.join("; ");
  }
  const counts = new Map<string, number>();
  for (const { reason, rows } of alike.flatMap(({ left_out }) => left_out)) {
    counts.set(reason, (counts.get(reason) ?? 0) + rows);
  }
  return [...counts].map(([reason, rows]) => `${plural(rows, "row")}: ${reason}`).join("; ");
}

function ColumnFields({ columns, choice }: { columns: Reading["columns"]; choice?: OptionsProps }) {
  const chosen = choice?.options.columns ?? {};
  return (
    <fieldset>
      <legend>What each column holds (--column)</legend>
      <div className="field-grid">
        {columns.map((column, index) => {
          const role = roleOf(column, chosen);
          // Votes and the ids of our own exports are known by their names alone.
          const isFixed = role !== IGNORED && !(role in ROLES);
          return (
            <SelectField
              // biome-ignore lint/suspicious/noArrayIndexKey: two columns may have one name
              key={index}
              label={column.name || "(no name)"}
              options={isFixed ? [{ value: role, label: role }] : ROLE_OPTIONS}
              value={role}
              disabled={!choice || isFixed || !column.name}
              onChange={(next) => choice?.edit({ columns: withRole(column, next, chosen) })}
            />
          );
        })}
      </div>
    </fieldset>
  );
}

function Group({ alike, choice }: { alike: Alike; choice?: OptionsProps }) {
  const [{ file, layout, columns, times, rows }] = alike;
  const title = alike.length > 1 ? `${file} and ${plural(alike.length - 1, "more file")}` : file;
  const total = alike.reduce((sum, reading) => sum + (reading.rows ?? 0), 0);
  return (
    <section className="card" aria-label={`How ${title} was read`}>
      <h3>How {title} was read</h3>
      {columns.length > 0 && <ColumnFields columns={columns} choice={choice} />}
      <Facts
        facts={{
          "Read as": rows === null ? layout : `${layout}, ${plural(total, "row")}`,
          ...(times.length > 0 && { Times: times.join("; ") }),
          ...(rows !== null && { "Left out": describeLeftOut(alike) || "No row" }),
        }}
      />
    </section>
  );
}

/** How each label file was read. With `choice`, the columns can be given other roles. */
export function FileReadings({ readings, choice }: { readings: Reading[]; choice?: OptionsProps }) {
  const groups = groupAlike(readings).map((alike) => (
    <Group key={alike[0].file} alike={alike} choice={choice} />
  ));
  return (
    <>
      {groups.slice(0, GROUPS_SHOWN)}
      {groups.length > GROUPS_SHOWN && (
        <Disclosure summary="The other label files">{groups.slice(GROUPS_SHOWN)}</Disclosure>
      )}
    </>
  );
}
