import { Undo2 } from "lucide-react";
import { useState } from "react";
import { api, bodyOf, type Schemas, useApi } from "../api/client";
import { inProject, useProject } from "../app/project";
import {
  Badge,
  Button,
  Card,
  type Column,
  FormDialog,
  formatCount,
  formatDateTime,
  Notice,
  plural,
  Table,
} from "../ui";

type Run = Schemas["ImportRunOut"];
type Undone = Schemas["UndoneImport"];

function filesOf({ label_files, n_label_files }: Run) {
  if (n_label_files === 0) return <span className="muted">None</span>;
  const more = n_label_files - label_files.length;
  return label_files.join(", ") + (more > 0 ? ` and ${formatCount(more)} more` : "");
}

function summaryOf({ restored, unlabelled, notes }: Undone): string {
  const counts = [
    "The import is undone.",
    restored > 0 && `Restored ${plural(restored, "former label")}.`,
    unlabelled > 0 && `${plural(unlabelled, "sequence has", "sequences have")} no label again.`,
  ];
  return [counts.filter(Boolean).join(" "), ...notes].join("\n");
}

function UndoDialog(props: { run: Run; onDone: (undone: Undone) => void; onClose: () => void }) {
  const { run, ...handlers } = props;
  const params = { path: { name: useProject().name, run_id: run.id } };
  return (
    <FormDialog
      title={`Undo import ${run.id}?`}
      verb="Undo import"
      action={() =>
        bodyOf(api.POST("/api/v1/projects/{name}/import-runs/{run_id}/undo", { params }))
      }
      {...handlers}
    >
      <p>
        It labelled {plural(run.labelled, "sequence")} and changed {plural(run.changed, "label")}.
        Its labels and episodes are withdrawn, and those that it replaced come back.
      </p>
      <p>
        Experts' answers, other imports and the recordings stay. The history keeps everything, and
        you can import the files again.
      </p>
    </FormDialog>
  );
}

/** The imports that changed the project. Until there is one, this shows nothing. */
export function ImportHistory() {
  const project = useProject();
  const { data: runs } = useApi("get", "/api/v1/projects/{name}/import-runs", inProject(project));
  const [asked, setAsked] = useState<Run>();
  const [undone, setUndone] = useState<Undone>();
  if (!runs?.length) return null;
  const columns: Column<Run>[] = [
    { header: "Import", cell: ({ id }) => id },
    { header: "When", cell: (run) => formatDateTime(run.created_at) },
    { header: "By", cell: ({ user }) => user ?? <span className="muted">Command line</span> },
    { header: "Label files", cell: filesOf },
    { header: "New recordings", numeric: true, cell: (run) => formatCount(run.recordings) },
    { header: "New labels", numeric: true, cell: (run) => formatCount(run.labelled) },
    { header: "Changed labels", numeric: true, cell: (run) => formatCount(run.changed) },
    {
      header: "Actions",
      actions: true,
      cell: (run) =>
        run.undone_at ? (
          <Badge>Undone</Badge>
        ) : (
          <Button
            small
            icon={Undo2}
            aria-label={`Undo import ${run.id}`}
            disabled={project.archived}
            onClick={() => setAsked(run)}
          >
            Undo
          </Button>
        ),
    },
  ];
  return (
    <Card title="Past imports">
      <Table
        label="Past imports"
        columns={columns}
        rows={runs}
        rowKey={({ id }) => id}
        pageSize={5}
      />
      {undone && <Notice tone="good">{summaryOf(undone)}</Notice>}
      {asked && (
        <UndoDialog
          run={asked}
          onDone={(result) => {
            setUndone(result);
            setAsked(undefined);
          }}
          onClose={() => setAsked(undefined)}
        />
      )}
    </Card>
  );
}
