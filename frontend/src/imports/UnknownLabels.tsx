import { useProject } from "../app/project";
import { type Column, formatCount, SelectField, Table } from "../ui";
import type { OptionsProps } from "./options";

// No class is named like this, since names are trimmed.
const UNDECIDED = " ";

/** What a label may become: a class, or nothing. */
export function useLabelTargets() {
  const classes = useProject().classes.map((label) => ({ value: label, label }));
  return [...classes, { value: "", label: "Leave its rows out" }];
}

export function UnknownLabels({
  counts,
  options,
  edit,
}: OptionsProps & { counts: Record<string, number> }) {
  const targets = useLabelTargets();
  const rows = Object.entries(counts);
  if (rows.length === 0) return null;
  const mapping = new Map(Object.entries(options.mapping ?? {}));
  const columns: Column<[string, number]>[] = [
    { header: "Unknown label", cell: ([label]) => <code>{label}</code> },
    { header: "Rows", cell: ([, count]) => formatCount(count) },
    {
      header: "Read it as",
      cell: ([label]) => (
        <SelectField
          label={`Read ${label} as`}
          hideLabel
          data-short
          options={
            mapping.has(label) ? targets : [{ value: UNDECIDED, label: "Choose…" }, ...targets]
          }
          value={mapping.get(label) ?? UNDECIDED}
          onChange={(target) => edit({ mapping: { ...options.mapping, [label]: target } })}
        />
      ),
    },
  ];
  return (
    <Table
      label="Unknown labels"
      columns={columns}
      rows={rows}
      rowKey={([label]) => label}
      pageSize={10}
    />
  );
}
