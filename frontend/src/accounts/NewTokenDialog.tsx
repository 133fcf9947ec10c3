import { useState } from "react";
import { api, bodyOf, useApi } from "../api/client";
import { useSession } from "../app/session";
import { FormDialog, optionsOf, SelectField, TextField } from "../ui";
import { SecretDialog } from "./SecretDialog";

export function NewTokenDialog({ onClose }: { onClose: () => void }) {
  const me = useSession().user;
  const people = useApi("get", "/api/v1/users", {}, { enabled: me.role === "admin" });
  const [note, setNote] = useState("");
  const [user, setUser] = useState(me.name);
  const [secret, setSecret] = useState<string>();
  if (secret) {
    const hint = (
      <>
        Send it in the header <code>Authorization: Bearer TOKEN</code>.
      </>
    );
    return <SecretDialog title="Your new token" label="Token" {...{ hint, secret, onClose }} />;
  }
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
