import { keepPreviousData } from "@tanstack/react-query";
import { Activity, SearchX } from "lucide-react";
import { Link } from "wouter";
import { useApi } from "../api/client";
import { type Project, projectPath, useProject } from "../app/project";
import { useSession } from "../app/session";
import {
  Badge,
  Card,
  ClassBadge,
  type Column,
  EmptyState,
  formatClock,
  formatProbability,
  LinkButton,
  Loaded,
  Page,
  Pager,
  plural,
  Table,
} from "../ui";
import { recordingPath, type SequenceDetails, sequencePath } from "./paths";
import { SequenceFilters, useFilters } from "./SequenceFilters";

const PAGE_SIZE = 50;

function Status({ details }: { details: SequenceDetails }) {
  const changed = details.first_label !== null && details.first_label !== details.label;
  return (
    <span className="row">
      {details.suggested && <Badge tone="warning">Flagged for {details.suggested}</Badge>}
      {changed && <Badge tone="info">Changed from {details.first_label}</Badge>}
      {details.reviewed && !changed && <Badge tone="good">Reviewed</Badge>}
    </span>
  );
}

function columnsOf(project: Project): Column<SequenceDetails>[] {
  return [
    {
      header: "Sequence",
      cell: ({ sequence }) => <Link href={sequencePath(project, sequence)}>{sequence.id}</Link>,
    },
    { header: "Patient", cell: ({ sequence }) => sequence.patient },
    { header: "Start", cell: ({ sequence }) => formatClock(sequence.start) },
    {
      header: "Label",
      cell: ({ withheld, label }) =>
        withheld ? (
          <span className="muted">Hidden until you have read it</span>
        ) : (
          <ClassBadge label={label} />
        ),
    },
    {
      header: "Model",
      cell: ({ predicted, probabilities }) =>
        predicted && (
          <span className="row">
            <ClassBadge label={predicted} />
            <span className="muted">{formatProbability(probabilities?.[predicted])}</span>
          </span>
        ),
    },
    { header: "Status", cell: (details) => <Status details={details} /> },
    {
      header: "Recording",
      actions: true,
      cell: ({ sequence }) => <Link href={recordingPath(project, sequence)}>Whole recording</Link>,
    },
  ];
}

function NothingFound({ filtered }: { filtered: boolean }) {
  const project = useProject();
  const isAdmin = useSession().user.role === "admin";
  if (filtered) {
    const clear = <LinkButton href={projectPath(project, "sequences")}>Clear filters</LinkButton>;
    return <EmptyState icon={SearchX} title="No sequence matches" action={clear} />;
  }
  const goImport = <LinkButton href={projectPath(project, "imports")}>Import</LinkButton>;
  return (
    <EmptyState icon={Activity} title="No sequences yet" action={isAdmin && goImport}>
      They appear once an admin has imported recordings.
    </EmptyState>
  );
}

export function SequencesPage() {
  const project = useProject();
  const { filters, change } = useFilters();
  const page = useApi(
    "get",
    "/api/v1/projects/{name}/sequences",
    { params: { path: { name: project.name }, query: { ...filters, limit: PAGE_SIZE } } },
    { placeholderData: keepPreviousData },
  );
  const count = page.data && `${plural(page.data.total, "sequence")} of ${project.window} s`;
  return (
    <Page title="Sequences" description={count}>
      <Card>
        <SequenceFilters />
        <Loaded query={page}>
          {({ items, total }) => (
            <>
              <Table
                label="Sequences"
                columns={columnsOf(project)}
                rows={items}
                rowKey={({ sequence }) => sequence.id}
                empty={<NothingFound filtered={Object.values(filters).some(Boolean)} />}
              />
              <Pager
                offset={filters.offset}
                limit={PAGE_SIZE}
                total={total}
                onChange={(offset) => change({ offset })}
              />
            </>
          )}
        </Loaded>
      </Card>
    </Page>
  );
}
