import { useState } from "react";
import { api, bodyOf, type Schemas, useApi } from "../api/client";
import { useAction } from "../api/queries";
import type { Role } from "../app/session";
import {
  Button,
  Checkbox,
  ErrorNotice,
  FormDialog,
  formatDateTime,
  RadioGroup,
  TextField,
  toggled,
} from "../ui";
import { SecretDialog } from "./SecretDialog";
import { useSingleSignOn } from "./SingleSignOn";

export type Person = Schemas["UserWithProjects"];
type Invitation = Schemas["InvitationOut"];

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

function NewLink({ person, onLink }: { person: Person; onLink: (link: Invitation) => void }) {
  const params = { path: { username: person.name } };
  const invite = useAction(
    () => bodyOf(api.POST("/api/v1/users/{username}/invitation", { params })),
    onLink,
  );
  return (
    <>
      <div className="row">
        <Button small busy={invite.isPending} onClick={() => invite.mutate()}>
          New link
        </Button>
        <small>For a lost invitation or a forgotten password.</small>
      </div>
      <ErrorNotice error={invite.error} />
    </>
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
  const [invitation, setInvitation] = useState<Invitation>();
  const [role, setRole] = useState<Role>(person?.role ?? "expert");
  const [projects, setProjects] = useState(person?.projects ?? (project ? [project] : []));
  const [active, setActive] = useState(person?.active ?? true);
  const offersSingleSignOn = useSingleSignOn();
  const [singleSignOn, setSingleSignOn] = useState(false);
  const save = async () => {
    if (person) {
      const params = { path: { username: person.name } };
      await api.PATCH("/api/v1/users/{username}", { params, body: { role, projects, active } });
    } else if (singleSignOn) {
      await api.POST("/api/v1/users", { body: { name, role, projects, password: null } });
    } else {
      return bodyOf(api.POST("/api/v1/invitations", { body: { name, role, projects } }));
    }
  };
  if (invitation) {
    return (
      <SecretDialog
        title={`Send this link to ${invitation.user}`}
        label="Link"
        hint={`With it they choose their password. It works once, until ${formatDateTime(invitation.expires_at)}.`}
        secret={window.location.origin + invitation.path}
        onClose={onClose}
      />
    );
  }
  return (
    <FormDialog
      title={person ? `Edit ${person.name}` : "New person"}
      verb={person ? "Save" : "Add person"}
      action={save}
      onDone={(link) => (link ? setInvitation(link) : onClose())}
      onClose={onClose}
    >
      {!person && (
        <TextField
          label="Username"
          hint={!singleSignOn && "You get a link to send them, with which they choose a password."}
          value={name}
          onChange={setName}
          autoComplete="off"
          required
        />
      )}
      {!person && offersSingleSignOn && (
        <Checkbox label="They use single sign-on" value={singleSignOn} onChange={setSingleSignOn} />
      )}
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
      {person?.active && <NewLink person={person} onLink={setInvitation} />}
    </FormDialog>
  );
}
