import { useState } from "react";
import { api, type Schemas, useApi } from "../api/client";
import type { Role } from "../app/session";
import { Checkbox, FormDialog, RadioGroup, TextField, toggled } from "../ui";
import { useSingleSignOn } from "./SingleSignOn";

export type Person = Schemas["UserWithProjects"];

const ROLES = [
  {
    value: "expert",
    label: "Expert",
    hint: "Reviews flags. Sees patient codes, never file names.",
  },
  { value: "reader", label: "Reader", hint: "Browses and exports. Changes nothing." },
  { value: "admin", label: "Admin", hint: "Imports, launches rounds and manages every project." },
] as const;

function ProjectChoice(props: { chosen: string[]; onChange: (names: string[]) => void }) {
  const { data: projects = [] } = useApi("get", "/api/v1/projects");
  if (projects.length === 0) return null;
  return (
    <fieldset>
      <legend>Member of</legend>
      {projects.map(({ name }) => (
        <Checkbox
          key={name}
          label={name}
          value={props.chosen.includes(name)}
          onChange={() => props.onChange(toggled(props.chosen, name))}
        />
      ))}
    </fieldset>
  );
}

interface PersonDialogProps {
  /** Whom to edit. Without one, the dialog adds a person. */
  person?: Person;
  /** The project that a new person starts as a member of. */
  project?: string;
  onClose: () => void;
}

export function PersonDialog({ person, project, onClose }: PersonDialogProps) {
  const [name, setName] = useState("");
  const [password, setPassword] = useState("");
  const [role, setRole] = useState<Role>(person?.role ?? "expert");
  const [projects, setProjects] = useState(person?.projects ?? (project ? [project] : []));
  const [active, setActive] = useState(person?.active ?? true);
  const singleSignOn = useSingleSignOn();
  const firstHint = singleSignOn
    ? "Leave it empty for single sign-on."
    : "They can change it once signed in.";
  const save = () =>
    person
      ? api.PATCH("/api/v1/users/{username}", {
          params: { path: { username: person.name } },
          body: { role, projects, active, password: password || null },
        })
      : api.POST("/api/v1/users", { body: { name, role, projects, password: password || null } });
  return (
    <FormDialog<unknown>
      title={person ? `Edit ${person.name}` : "New person"}
      verb={person ? "Save" : "Add person"}
      action={save}
      onClose={onClose}
    >
      {!person && (
        <TextField label="Username" value={name} onChange={setName} autoComplete="off" required />
      )}
      <TextField
        label={person ? "New password" : "Password"}
        hint={person ? "Leave it empty to keep theirs." : firstHint}
        type="password"
        autoComplete="new-password"
        value={password}
        onChange={setPassword}
        required={!person && !singleSignOn}
      />
      <RadioGroup label="Role" options={ROLES} value={role} onChange={setRole} />
      {role !== "admin" && <ProjectChoice chosen={projects} onChange={setProjects} />}
      {person && (
        <Checkbox
          label="Deactivated"
          hint="They cannot sign in or use their tokens. Their labels stay."
          value={!active}
          onChange={(deactivated) => setActive(!deactivated)}
        />
      )}
    </FormDialog>
  );
}
