import { useSearchParams } from "wouter";
import { type Schemas, useApi } from "../api/client";
import { inProject, useProject } from "../app/project";
import { type Option, optionsOf, SelectField } from "../ui";

type State = Schemas["SequenceState"];

const STATES: Option<State>[] = [
  { value: "labelled", label: "Labelled" },
  { value: "unlabelled", label: "Unlabelled" },
  { value: "flagged", label: "Flagged in the latest round" },
  { value: "reviewed", label: "Reviewed by an expert" },
  { value: "changed", label: "Label changed" },
];

/** The filters live in the address, so that a list can be linked to. */
export function useFilters() {
  const [search, setSearch] = useSearchParams();
  const filters = {
    patient: search.get("patient") ?? undefined,
    label: search.get("label") ?? undefined,
    state: STATES.find(({ value }) => value === search.get("state"))?.value,
    offset: Number(search.get("offset")) || 0,
  };
  const change = (changes: Partial<Record<keyof typeof filters, string | number>>) => {
    const kept = Object.entries({ ...filters, offset: 0, ...changes }).filter(([, value]) => value);
    setSearch(kept.map(([name, value]) => [name, String(value)]));
  };
  return { filters, change };
}

export function SequenceFilters() {
  const project = useProject();
  const { filters, change } = useFilters();
  const patients = useApi("get", "/api/v1/projects/{name}/patients", inProject(project));
  return (
    <div className="field-grid">
      <SelectField
        label="Patient"
        value={filters.patient ?? ""}
        onChange={(patient) => change({ patient })}
        options={[{ value: "", label: "All patients" }, ...optionsOf(patients.data ?? [])]}
      />
      <SelectField
        label="Class"
        value={filters.label ?? ""}
        onChange={(label) => change({ label })}
        options={[{ value: "", label: "All classes" }, ...optionsOf(project.classes)]}
      />
      <SelectField
        label="Show"
        value={filters.state ?? ""}
        onChange={(state) => change({ state })}
        options={[{ value: "", label: "All sequences" }, ...STATES]}
      />
    </div>
  );
}
