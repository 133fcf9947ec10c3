import type { Schemas } from "../api/client";
import {
  Card,
  ClassBadge,
  type Column,
  formatCount,
  formatDuration,
  formatPercent,
  Table,
} from "../ui";

export function EventScores({ title, scores }: { title: string; scores: Schemas["EventScores"] }) {
  const columns: Column<Schemas["ClassEvents"]>[] = [
    { header: "Class", cell: ({ label }) => <ClassBadge label={label} /> },
    { header: "Labelled events", numeric: true, cell: (row) => formatCount(row.events) },
    { header: "Found", numeric: true, cell: (row) => formatCount(row.found) },
    { header: "Sensitivity", numeric: true, cell: (row) => formatPercent(row.sensitivity) },
    { header: "False alarms", numeric: true, cell: (row) => formatCount(row.false_alarms) },
    { header: "Per 24 h", numeric: true, cell: (row) => formatCount(row.false_alarms_per_day) },
  ];
  return (
    <Card
      title={title}
      description={`Any overlap finds an event. Judged on the ${formatDuration(scores.hours * 3600)} that people have labelled and a model has scored.`}
    >
      <Table
        label={title}
        columns={columns}
        rows={scores.classes.filter((row) => row.events + row.false_alarms > 0)}
        rowKey={({ label }) => label}
        empty={
          <p className="muted">People labelled no event there, and the model raised no alarm.</p>
        }
      />
    </Card>
  );
}
