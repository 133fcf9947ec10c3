import { Check, Copy } from "lucide-react";
import { useState } from "react";
import { api, bodyOf, useApi } from "../api/client";
import { useSession } from "../app/session";
import { Button, Dialog, FormDialog, Notice, optionsOf, SelectField, TextField } from "../ui";

function SecretDialog({ secret, onClose }: { secret: string; onClose: () => void }) {
  const [copied, setCopied] = useState(false);
  const copy = () => navigator.clipboard.writeText(secret).then(() => setCopied(true));
  return (
    <Dialog title="Your new token" onClose={onClose}>
      <div className="stack">
        <Notice tone="warning">Copy it now. It is not shown again.</Notice>
        <TextField
          label="Token"
          hint={
            <>
              Send it in the header <code>Authorization: Bearer TOKEN</code>.
            </>
          }
          value={secret}
          onChange={() => {}}
          onFocus={(event) => event.target.select()}
          readOnly
        />
        <div className="row form-actions">
          {/* Browsers offer the clipboard only over HTTPS and on this machine. */}
          {window.isSecureContext && (
            <Button icon={copied ? Check : Copy} onClick={copy}>
              {copied ? "Copied" : "Copy"}
            </Button>
          )}
          <Button variant="primary" onClick={onClose}>
            Done
          </Button>
        </div>
      </div>
    </Dialog>
  );
}

export function NewTokenDialog({ onClose }: { onClose: () => void }) {
  const me = useSession().user;
  const people = useApi("get", "/api/v1/users", {}, { enabled: me.role === "admin" });
  const [note, setNote] = useState("");
  const [user, setUser] = useState(me.name);
  const [secret, setSecret] = useState<string>();
  if (secret) return <SecretDialog secret={secret} onClose={onClose} />;
  const owners = people.data?.filter(({ active }) => active).map(({ name }) => name) ?? [];
  return (
    <FormDialog
      title="New token"
      verb="Create token"
      action={() => bodyOf(api.POST("/api/v1/tokens", { body: { note, user } }))}
      onDone={({ token }) => setSecret(token)}
      onClose={onClose}
    >
      <TextField
        label="Used for"
        hint="A note, so that you know later which one to revoke."
        value={note}
        onChange={setNote}
        maxLength={200}
      />
      {owners.length > 1 && (
        <SelectField label="Acts as" options={optionsOf(owners)} value={user} onChange={setUser} />
      )}
    </FormDialog>
  );
}
