import { Camera, Download } from "lucide-react";
import { useState } from "react";
import { api } from "../api/client";
import { inProject, useProject } from "../app/project";
import { useSession } from "../app/session";
import {
  Button,
  Card,
  type Column,
  EmptyState,
  FormDialog,
  formatCount,
  formatDateTime,
  LinkButton,
  Table,
  TextField,
} from "../ui";
import { downloadPath, type Snapshot, snapshotKey, snapshotTitle } from "./choice";

function NewSnapshotDialog({ onClose }: { onClose: () => void }) {
  const project = useProject();
  const [name, setName] = useState("");
  const take = () =>
    api.POST("/api/v1/projects/{name}/snapshots", { ...inProject(project), body: { name } });
  return (
    <FormDialog title="New snapshot" verb="Take snapshot" action={take} onClose={onClose}>
      <TextField
        label="Name"
        hint="Such as “paper, first submission”. It cannot be changed later."
        required
        maxLength={100}
        value={name}
        onChange={setName}
      />
    </FormDialog>
  );
}

export function Snapshots({ snapshots }: { snapshots: readonly Snapshot[] }) {
  const project = useProject();
  const isAdmin = useSession().user.role === "admin";
  const [naming, setNaming] = useState(false);
  const columns: Column<Snapshot>[] = [
    { header: "Snapshot", cell: snapshotTitle },
    { header: "Taken", cell: (snapshot) => formatDateTime(snapshot.created_at) },
    { header: "Labels", numeric: true, cell: (snapshot) => formatCount(snapshot.sequences) },
    {
      header: "Actions",
      actions: true,
      cell: ({ name, round }) => (
        <LinkButton
          download
          small
          icon={Download}
          href={downloadPath(project, "labels", { snapshot: name, round })}
        >
          Labels as CSV
        </LinkButton>
      ),
    },
  ];
  const empty = (
    <EmptyState icon={Camera} title="No snapshots yet">
      {isAdmin ? "Take one" : "Ask an admin to take one"} before you cite these labels in a paper.
    </EmptyState>
  );
  return (
    <Card
      title="Snapshots"
      description="The labels at one moment, which export byte for byte the same at any later time. Each round takes one as it starts."
      actions={
        isAdmin && (
          <Button icon={Camera} onClick={() => setNaming(true)}>
            New snapshot
          </Button>
        )
      }
    >
      <Table
        label="Snapshots"
        columns={columns}
        rows={snapshots}
        rowKey={snapshotKey}
        empty={empty}
      />
      {naming && <NewSnapshotDialog onClose={() => setNaming(false)} />}
    </Card>
  );
}
