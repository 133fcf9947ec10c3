import { Plus } from "lucide-react";
import { useState } from "react";
import { api, useApi } from "../api/client";
import { useAction } from "../api/queries";
import { inProject, useProject } from "../app/project";
import { KEYED_CLASSES } from "../review/keys";
import {
  Badge,
  Button,
  Card,
  ClassBadge,
  type Column,
  ErrorNotice,
  FormDialog,
  formatCount,
  optionsOf,
  plural,
  SelectField,
  Table,
  TextField,
} from "../ui";
import { DestroyDialog } from "./DestroyDialog";

const PATH = "/api/v1/projects/{name}/classes";

/** Renames `label`, or without one adds a class. */
function NameDialog({ label, onClose }: { label?: string; onClose: () => void }) {
  const request = inProject(useProject());
  const [name, setName] = useState(label ?? "");
  const save = () =>
    label
      ? api.PATCH(PATH, { ...request, body: { label, rename_to: name } })
      : api.POST(PATH, { ...request, body: { label: name } });
  return (
    <FormDialog<unknown>
      title={label ? `Rename ${label}` : "New class"}
      verb={label ? "Rename class" : "Add class"}
      action={save}
      onClose={onClose}
    >
      <TextField
        label="Name"
        hint={
          label
            ? "Its labels, votes and scores follow, and so do the columns of exports."
            : "It takes the next key. A round suggests it once some sequences have this label."
        }
        autoComplete="off"
        maxLength={32}
        required
        value={name}
        onChange={setName}
      />
    </FormDialog>
  );
}

function MergeDialog(props: { label: string; labelled: number; onClose: () => void }) {
  const { label, labelled, onClose } = props;
  const project = useProject();
  const [into, setInto] = useState("");
  const others = optionsOf(project.classes.filter((name) => name !== label));
  return (
    <DestroyDialog
      title={`Merge ${label} into another class?`}
      verb="Merge for good"
      noun="merged class"
      destroy={(confirm) =>
        api.POST(`${PATH}/merge`, { ...inProject(project), body: { label, into, confirm } })
      }
      onClose={onClose}
    >
      <SelectField
        label="Merge into"
        required
        options={[{ value: "", label: "Choose a class…" }, ...others]}
        value={into}
        onChange={setInto}
      />
      <p>
        That class takes the votes and {plural(labelled, "label")} of {label}, and later classes
        move up a key. Only the history still tells the two apart.{" "}
        <strong>It cannot be undone.</strong>
      </p>
    </DestroyDialog>
  );
}

export function Classes() {
  const project = useProject();
  const { classes, retired_classes: retired, archived } = project;
  const { data: counts } = useApi("get", "/api/v1/projects/{name}/counts", inProject(project));
  const labelled = new Map(Object.entries(counts?.labels ?? {}));
  const [naming, setNaming] = useState<{ label?: string }>();
  const [merging, setMerging] = useState<string>();
  const retire = useAction((label: string) =>
    api.PATCH(PATH, { ...inProject(project), body: { label, retired: !retired.includes(label) } }),
  );
  const button = (verb: string, label: string, onClick: () => void) => (
    <Button small aria-label={`${verb} ${label}`} disabled={archived} onClick={onClick}>
      {verb}
    </Button>
  );
  const columns: Column<string>[] = [
    { header: "Key", cell: (label) => <kbd>{classes.indexOf(label) + 1}</kbd> },
    {
      header: "Class",
      cell: (label) => (
        <span className="row">
          <ClassBadge label={label} />
          {retired.includes(label) && <Badge>Retired</Badge>}
        </span>
      ),
    },
    { header: "Labelled", numeric: true, cell: (label) => formatCount(labelled.get(label)) },
    {
      header: "Actions",
      actions: true,
      cell: (label) => (
        <>
          {button("Rename", label, () => setNaming({ label }))}{" "}
          {button(retired.includes(label) ? "Restore" : "Retire", label, () =>
            retire.mutate(label),
          )}{" "}
          {button("Merge", label, () => setMerging(label))}
        </>
      ),
    },
  ];
  return (
    <Card
      title="Classes"
      description="A retired class keeps its labels, but is no longer offered or suggested."
      actions={
        <Button
          icon={Plus}
          disabled={archived || classes.length >= KEYED_CLASSES}
          onClick={() => setNaming({})}
        >
          New class
        </Button>
      }
    >
      <Table label="Classes" columns={columns} rows={classes} rowKey={(label) => label} />
      <ErrorNotice error={retire.error} />
      {naming && <NameDialog {...naming} onClose={() => setNaming(undefined)} />}
      {merging && (
        <MergeDialog
          label={merging}
          labelled={labelled.get(merging) ?? 0}
          onClose={() => setMerging(undefined)}
        />
      )}
    </Card>
  );
}
