import { Link } from "wouter";
import { type Schemas, useApi } from "../api/client";
import { inProject, useProject } from "../app/project";
import { sequencePath } from "../browse/paths";
import {
  Card,
  ClassBadge,
  type Column,
  ErrorNotice,
  formatClock,
  formatPercent,
  Table,
} from "../ui";

export function SecondOpinions() {
  const project = useProject();
  const { data, error } = useApi(
    "get",
    "/api/v1/projects/{name}/quality/second-opinions",
    inProject(project),
  );
  if (!data?.length) return <ErrorNotice error={error} />;
  const badge = (label: string) => <ClassBadge label={label} />;
  const columns: Column<Schemas["SecondOpinion"]>[] = [
    {
      header: "Sequence",
      cell: ({ sequence }) => (
        <Link href={sequencePath(project, sequence)}>
          {sequence.patient} at {formatClock(sequence.start)}
        </Link>
      ),
    },
    {
      header: "Votes",
      cell: ({ votes }) =>
        Object.entries(votes)
          .map(([label, count]) => `${count} ${label}`)
          .join(", "),
    },
    { header: "Label", cell: (row) => badge(row.label) },
    { header: "Votes and model", cell: (row) => badge(row.consensus) },
    {
      header: "Probability",
      numeric: true,
      cell: ({ probability }) => (probability > 0.99 ? "Over 99%" : formatPercent(probability)),
    },
  ];
  return (
    <Card
      title="Second opinions"
      description="Labels that the votes and the model, each weighed by its record, would change, among those last voted on. They stay until a person changes them."
    >
      <Table
        pageSize={10}
        label="Second opinions"
        columns={columns}
        rows={data}
        rowKey={(r) => r.sequence.id}
      />
    </Card>
  );
}
