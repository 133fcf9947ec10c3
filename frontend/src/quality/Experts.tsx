import { type Schemas, useApi } from "../api/client";
import { inProject, useProject } from "../app/project";
import { Card, type Column, ErrorNotice, formatCount, Table } from "../ui";
import { FigureCell, formatPoints } from "./figures";

const COLUMNS: Column<Schemas["ExpertFigures"]>[] = [
  { header: "Expert", cell: (row) => row.name },
  { header: "Answers", numeric: true, cell: (row) => formatCount(row.answers) },
  { header: "Same on a repeat", numeric: true, cell: (r) => <FigureCell figure={r.consistency} /> },
  { header: "Right on gold", numeric: true, cell: (r) => <FigureCell figure={r.gold_accuracy} /> },
  {
    header: "Pull, in points",
    numeric: true,
    cell: (row) => <FigureCell figure={row.pull} format={formatPoints} />,
  },
  { header: "Switched", numeric: true, cell: (row) => <FigureCell figure={row.switched} /> },
];

export function Experts() {
  const project = useProject();
  const { data, error } = useApi(
    "get",
    "/api/v1/projects/{name}/quality/experts",
    inProject(project),
  );
  if (!data?.experts.length) return <ErrorNotice error={error} />;
  const rows = data.experts.length > 1 ? [...data.experts, data.everyone] : data.experts;
  return (
    <Card title="Experts" description="From the rounds' controls, with 95% intervals.">
      <Table label="Experts' figures" columns={COLUMNS} rows={rows} rowKey={(_, index) => index} />
      <small className="muted">
        Pull: how much more often the answer is the suggested class when the suggestion is shown
        than on flags that chance made blind. Switched: of the blind answers against the suggestion,
        those then revised to it.
      </small>
    </Card>
  );
}
