import { Plus, Users } from "lucide-react";
import { useState } from "react";
import { PersonDialog } from "../accounts/PersonDialog";
import { api, useApi } from "../api/client";
import { useAction } from "../api/queries";
import { inProject, useProject } from "../app/project";
import type { User } from "../app/session";
import {
  Button,
  Card,
  type Column,
  capitalise,
  EmptyState,
  ErrorNotice,
  Loaded,
  SelectField,
  Table,
} from "../ui";

const MEMBER_PATH = "/api/v1/projects/{name}/members/{username}";

function AddMember() {
  const { name } = useProject();
  const { data: people = [] } = useApi("get", "/api/v1/users");
  const [username, setUsername] = useState("");
  const add = useAction(
    () => api.PUT(MEMBER_PATH, { params: { path: { name, username } } }),
    () => setUsername(""),
  );
  const outsiders = people
    .filter((person) => person.active && person.role !== "admin" && !person.projects.includes(name))
    .map((person) => ({ value: person.name, label: `${person.name} (${person.role})` }));
  if (outsiders.length === 0) return null;
  return (
    <>
      <div className="row">
        <SelectField
          label="Person to add"
          hideLabel
          options={[{ value: "", label: "Choose a person…" }, ...outsiders]}
          value={username}
          onChange={setUsername}
        />
        <Button disabled={!username} busy={add.isPending} onClick={() => add.mutate()}>
          Add member
        </Button>
      </div>
      <ErrorNotice error={add.error} />
    </>
  );
}

export function Members() {
  const project = useProject();
  const members = useApi("get", "/api/v1/projects/{name}/members", inProject(project));
  const [creating, setCreating] = useState(false);
  const remove = useAction((username: string) =>
    api.DELETE(MEMBER_PATH, { params: { path: { name: project.name, username } } }),
  );
  const columns: Column<User>[] = [
    { header: "Username", cell: ({ name }) => <strong>{name}</strong> },
    {
      header: "Role",
      cell: ({ role, active }) => capitalise(active ? role : `${role}, deactivated`),
    },
    {
      header: "Actions",
      actions: true,
      cell: ({ name }) => (
        <Button small aria-label={`Remove ${name}`} onClick={() => remove.mutate(name)}>
          Remove
        </Button>
      ),
    },
  ];
  const empty = (
    <EmptyState icon={Users} title="No members yet">
      Add the experts who will review this project's flags.
    </EmptyState>
  );
  return (
    <Card
      title="Members"
      description="Admins reach every project. Everyone else must be a member."
      actions={
        <Button icon={Plus} onClick={() => setCreating(true)}>
          New person
        </Button>
      }
    >
      <Loaded query={members}>
        {(rows) => (
          <Table
            label="Members"
            columns={columns}
            rows={rows}
            rowKey={({ id }) => id}
            empty={empty}
          />
        )}
      </Loaded>
      <ErrorNotice error={remove.error} />
      <AddMember />
      {creating && <PersonDialog project={project.name} onClose={() => setCreating(false)} />}
    </Card>
  );
}
