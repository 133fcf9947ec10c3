import { useState } from "react";
import { SecretDialog } from "../accounts/SecretDialog";
import { api, bodyOf } from "../api/client";
import { useProject } from "../app/project";
import { Checkbox, FormDialog, TextField, toggled } from "../ui";
import { EVENT_NAMES, EVENTS } from "./events";

export function NewWebhookDialog({ hosts, onClose }: { hosts: string[]; onClose: () => void }) {
  const params = { path: { name: useProject().name } };
  const [url, setUrl] = useState("");
  const [events, setEvents] = useState(EVENTS);
  const [secret, setSecret] = useState<string>();
  if (secret) {
    return (
      <SecretDialog
        title="The webhook's secret"
        label="Secret"
        hint="With it, any Standard Webhooks library can check that a message is from Hamlet."
        secret={secret}
        onClose={onClose}
      />
    );
  }
  async function create() {
    if (events.length === 0) throw new Error("Choose at least one event.");
    return bodyOf(api.POST("/api/v1/projects/{name}/webhooks", { params, body: { url, events } }));
  }
  return (
    <FormDialog
      title="New webhook"
      verb="Add webhook"
      action={create}
      onDone={(created) => setSecret(created.secret)}
      onClose={onClose}
    >
      <TextField
        label="Address"
        hint={`Allowed hosts: ${hosts.join(", ")}`}
        type="url"
        required
        maxLength={2000}
        value={url}
        onChange={setUrl}
      />
      <fieldset>
        <legend>Events</legend>
        {EVENTS.map((event) => (
          <Checkbox
            key={event}
            label={EVENT_NAMES[event]}
            value={events.includes(event)}
            onChange={() => setEvents(toggled(events, event))}
          />
        ))}
      </fieldset>
    </FormDialog>
  );
}
