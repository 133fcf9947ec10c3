import { Plus } from "lucide-react";
import { useState } from "react";
import { useApi } from "../api/client";
import { Badge, Button, Card, type Column, capitalise, Loaded, Page, Table } from "../ui";
import { type Person, PersonDialog } from "./PersonDialog";

function projectsOf({ role, projects }: Person) {
  if (role === "admin") return <span className="muted">All</span>;
  return projects.join(", ") || <span className="muted">None yet</span>;
}

function accountOf({ active, invited_until }: Person) {
  if (!active) return <Badge>Deactivated</Badge>;
  if (!invited_until) return <Badge tone="good">Active</Badge>;
  const expired = new Date(invited_until) < new Date();
  return expired ? <Badge tone="warning">Link expired</Badge> : <Badge tone="info">Invited</Badge>;
}

export function PeoplePage() {
  const people = useApi("get", "/api/v1/users");
  const [dialog, setDialog] = useState<{ person?: Person }>();
  const columns: Column<Person>[] = [
    { header: "Username", cell: ({ name }) => <strong>{name}</strong> },
    { header: "Role", cell: ({ role }) => capitalise(role) },
    { header: "Projects", cell: projectsOf },
    { header: "Account", cell: accountOf },
    {
      header: "Actions",
      actions: true,
      cell: (person) => (
        <Button small aria-label={`Edit ${person.name}`} onClick={() => setDialog({ person })}>
          Edit
        </Button>
      ),
    },
  ];
  return (
    <Page
      title="People"
      description="Give every expert an account of their own, since each label records who gave it."
      actions={
        people.data && (
          <Button variant="primary" icon={Plus} onClick={() => setDialog({})}>
            New person
          </Button>
        )
      }
    >
      <Card>
        <Loaded query={people}>
          {(rows) => <Table label="People" columns={columns} rows={rows} rowKey={({ id }) => id} />}
        </Loaded>
      </Card>
      {dialog && <PersonDialog {...dialog} onClose={() => setDialog(undefined)} />}
    </Page>
  );
}
