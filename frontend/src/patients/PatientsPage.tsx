import { Users } from "lucide-react";
import { useState } from "react";
import { Link } from "wouter";
import { type Schemas, useApi } from "../api/client";
import { inProject, useProject } from "../app/project";
import { patientPath } from "../browse/paths";
import {
  Card,
  type Column,
  EmptyState,
  formatCount,
  formatDuration,
  formatPercent,
  Loaded,
  Page,
  SelectField,
  Table,
  TextField,
} from "../ui";

type Summary = Schemas["PatientSummary"];

const ORDERS = [
  { value: "patient", label: "Code" },
  { value: "suspected", label: "Most suspected seizure time" },
  { value: "seizure", label: "Most labelled seizure time" },
] as const;

const unlessNone = (seconds: number) => formatDuration(seconds || null);

function Patients({ patients }: { patients: Summary[] }) {
  const project = useProject();
  const [search, setSearch] = useState("");
  const [order, setOrder] = useState<(typeof ORDERS)[number]["value"]>("patient");
  const rows = patients.filter(({ patient }) =>
    patient.toLowerCase().includes(search.toLowerCase()),
  );
  if (order !== "patient") rows.sort((a, b) => b[order] - a[order]);
  const columns: Column<Summary>[] = [
    {
      header: "Patient",
      cell: ({ patient }) => <Link href={patientPath(project, patient)}>{patient}</Link>,
    },
    { header: "Recordings", numeric: true, cell: (row) => formatCount(row.recordings) },
    { header: "EEG", numeric: true, cell: (row) => formatDuration(row.duration) },
    {
      header: "Labelled",
      numeric: true,
      cell: (row) => formatPercent(Math.min(row.labelled / row.duration, 1)),
    },
    { header: "Labelled as seizure", numeric: true, cell: (row) => unlessNone(row.seizure) },
    {
      header: "Suspected, not so labelled",
      numeric: true,
      cell: (row) => unlessNone(row.suspected),
    },
  ];
  return (
    <Card>
      <div className="field-grid">
        <TextField label="Find a code" value={search} onChange={setSearch} />
        <SelectField label="Order" options={ORDERS} value={order} onChange={setOrder} />
      </div>
      <Table
        label="Patients"
        columns={columns}
        rows={rows}
        rowKey={({ patient }) => patient}
        pageSize={50}
        empty={<p className="muted">No patient's code holds that.</p>}
      />
    </Card>
  );
}

export function PatientsPage() {
  const query = useApi("get", "/api/v1/projects/{name}/patient-summaries", inProject(useProject()));
  return (
    <Page title="Patients" description="Open one to see all their recordings at a glance.">
      <Loaded query={query}>
        {(patients) =>
          patients.length ? (
            <Patients patients={patients} />
          ) : (
            <EmptyState title="No patients yet" icon={Users}>
              They appear once an admin has imported recordings.
            </EmptyState>
          )
        }
      </Loaded>
    </Page>
  );
}
