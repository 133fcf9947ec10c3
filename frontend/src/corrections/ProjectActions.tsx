import { useState } from "react";
import { useLocation } from "wouter";
import { api, bodyOf } from "../api/client";
import { useAction } from "../api/queries";
import { inProject, projectPath, useProject } from "../app/project";
import { Button, ErrorNotice, FormDialog, TextField } from "../ui";
import { DestroyDialog, LossList } from "./DestroyDialog";

const PATH = "/api/v1/projects/{name}";

function RenameDialog({ onClose }: { onClose: () => void }) {
  const project = useProject();
  const [, navigate] = useLocation();
  const [name, setName] = useState(project.name);
  const rename = async () => {
    const renamed = await bodyOf(api.PATCH(PATH, { ...inProject(project), body: { name } }));
    navigate(projectPath(renamed, "settings"), { replace: true });
  };
  return (
    <FormDialog title="Rename the project" verb="Rename project" action={rename} onClose={onClose}>
      <TextField
        label="Name"
        hint="Links and scripts that use the former name stop working."
        autoComplete="off"
        required
        value={name}
        onChange={setName}
      />
    </FormDialog>
  );
}

function DeleteDialog({ onClose }: { onClose: () => void }) {
  const project = useProject();
  const [, navigate] = useLocation();
  const destroy = async (confirm: string) => {
    await api.POST(`${PATH}/removal`, { ...inProject(project), body: { confirm } });
    navigate("/", { replace: true });
  };
  return (
    <DestroyDialog
      title={`Delete ${project.name}?`}
      verb="Delete for good"
      noun="project"
      destroy={destroy}
      onClose={onClose}
    >
      <LossList count={() => bodyOf(api.GET(`${PATH}/removal`, inProject(project)))} />
      <p className="muted">People and the audit log stay. To keep the data, archive it instead.</p>
    </DestroyDialog>
  );
}

export function ProjectActions() {
  const project = useProject();
  const [open, setOpen] = useState<"rename" | "delete">();
  const close = () => setOpen(undefined);
  const archive = useAction(() =>
    api.PATCH(PATH, { ...inProject(project), body: { archived: !project.archived } }),
  );
  return (
    <>
      <div className="row">
        <Button onClick={() => setOpen("rename")}>Rename…</Button>
        <Button busy={archive.isPending} onClick={() => archive.mutate()}>
          {project.archived ? "Reopen" : "Archive"}
        </Button>
        <Button variant="danger" onClick={() => setOpen("delete")}>
          Delete…
        </Button>
      </div>
      <ErrorNotice error={archive.error} />
      {open === "rename" && <RenameDialog onClose={close} />}
      {open === "delete" && <DeleteDialog onClose={close} />}
    </>
  );
}
