import { KeyRound, Plus } from "lucide-react";
import { useState } from "react";
import { api, type Schemas, useApi } from "../api/client";
import {
  Button,
  Card,
  type Column,
  EmptyState,
  FormDialog,
  formatDateTime,
  Loaded,
  Page,
  Table,
} from "../ui";
import { NewTokenDialog } from "./NewTokenDialog";

type Token = Schemas["TokenOut"];

function RevokeDialog({ token, onClose }: { token: Token; onClose: () => void }) {
  const params = { path: { token_id: token.id } };
  return (
    <FormDialog
      title="Revoke this token?"
      verb="Revoke token"
      danger
      action={() => api.DELETE("/api/v1/tokens/{token_id}", { params })}
      onClose={onClose}
    >
      <p>
        Whatever uses {token.note ? `“${token.note}”` : "it"} loses access at once. This cannot be
        undone.
      </p>
    </FormDialog>
  );
}

export function TokensPage() {
  const tokens = useApi("get", "/api/v1/tokens");
  const [creating, setCreating] = useState(false);
  const [revoking, setRevoking] = useState<Token>();
  const columns: Column<Token>[] = [
    { header: "Used for", cell: ({ note }) => note || <span className="muted">Not noted</span> },
    { header: "Acts as", cell: ({ user }) => user },
    { header: "Created", cell: (token) => formatDateTime(token.created_at) },
    {
      header: "Actions",
      actions: true,
      cell: (token) => (
        <Button small variant="danger" onClick={() => setRevoking(token)}>
          Revoke
        </Button>
      ),
    },
  ];
  const empty = (
    <EmptyState icon={KeyRound} title="No tokens yet">
      Create one when a script or notebook needs to read labels or launch rounds.
    </EmptyState>
  );
  return (
    <Page
      title="API tokens"
      description={
        <>
          A token lets a script use the <a href="/docs">REST API</a> with its owner's role and
          projects.
        </>
      }
      actions={
        <Button variant="primary" icon={Plus} onClick={() => setCreating(true)}>
          New token
        </Button>
      }
    >
      <Card>
        <Loaded query={tokens}>
          {(rows) => (
            <Table
              label="Tokens"
              columns={columns}
              rows={rows}
              rowKey={({ id }) => id}
              empty={empty}
            />
          )}
        </Loaded>
      </Card>
      {creating && <NewTokenDialog onClose={() => setCreating(false)} />}
      {revoking && <RevokeDialog token={revoking} onClose={() => setRevoking(undefined)} />}
    </Page>
  );
}
