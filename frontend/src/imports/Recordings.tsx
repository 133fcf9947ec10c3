import { keepPreviousData } from "@tanstack/react-query";
import { useState } from "react";
import { Link } from "wouter";
import { type Schemas, useApi } from "../api/client";
import { projectPath, useProject } from "../app/project";
import { RecordingActions } from "../corrections/RecordingActions";
import {
  Badge,
  Button,
  Card,
  type Column,
  Dialog,
  formatCount,
  formatDate,
  formatDuration,
  Loaded,
  Pager,
  plural,
  Table,
  TextField,
  Warnings,
} from "../ui";
import { ChannelCount } from "./RecordingFindings";

type Recording = Schemas["RecordingOut"];

const PAGE_SIZE = 20;

function WarningsButton({ recording: { name, warnings } }: { recording: Recording }) {
  const [open, setOpen] = useState(false);
  if (warnings.length === 0) return null;
  return (
    <>
      <Button small onClick={() => setOpen(true)}>
        {plural(warnings.length, "warning")}
      </Button>
      {open && (
        <Dialog title={name} onClose={() => setOpen(false)}>
          <Warnings warnings={warnings} />
        </Dialog>
      )}
    </>
  );
}

/** The project's recordings. Until there is one, this shows nothing. */
export function Recordings() {
  const project = useProject();
  const [filter, setFilter] = useState({ search: "", offset: 0 });
  const query = useApi(
    "get",
    "/api/v1/projects/{name}/recordings",
    { params: { path: { name: project.name }, query: { ...filter, limit: PAGE_SIZE } } },
    { placeholderData: keepPreviousData },
  );
  if (query.data?.total === 0 && !filter.search && !query.isPlaceholderData) return null;
  const columns: Column<Recording>[] = [
    {
      header: "Recording",
      cell: ({ id, name }) => <Link href={projectPath(project, `recordings/${id}`)}>{name}</Link>,
    },
    { header: "Patient", cell: ({ patient }) => patient },
    { header: "Imported", cell: (recording) => formatDate(recording.created_at) },
    { header: "Length", numeric: true, cell: ({ duration }) => formatDuration(duration) },
    {
      header: "Channels",
      numeric: true,
      cell: ({ has_signal, masked }) =>
        has_signal ? (
          <ChannelCount masked={masked} />
        ) : (
          <Badge tone="warning">No signal: import it again</Badge>
        ),
    },
    { header: "Gaps", numeric: true, cell: ({ n_gaps }) => formatCount(n_gaps) },
    { header: "Sequences", numeric: true, cell: ({ sequences }) => formatCount(sequences) },
    { header: "Labelled", numeric: true, cell: ({ labelled }) => formatCount(labelled) },
    {
      header: "Actions",
      actions: true,
      cell: (recording) => (
        <>
          <WarningsButton recording={recording} /> <RecordingActions recording={recording} />
        </>
      ),
    },
  ];
  const searchField = (
    <TextField
      label="Search the recordings"
      hideLabel
      type="search"
      placeholder="Name or patient"
      maxLength={200}
      value={filter.search}
      onChange={(search) => setFilter({ search, offset: 0 })}
    />
  );
  return (
    <Card title="Recordings in this project" actions={searchField}>
      <Loaded query={query}>
        {({ items, total }) => (
          <>
            <Table
              label="Recordings"
              columns={columns}
              rows={items}
              rowKey={({ id }) => id}
              empty={<p className="muted">No recording or patient has that in its name.</p>}
            />
            <Pager
              offset={filter.offset}
              limit={PAGE_SIZE}
              total={total}
              onChange={(offset) => setFilter({ ...filter, offset })}
            />
          </>
        )}
      </Loaded>
    </Card>
  );
}
