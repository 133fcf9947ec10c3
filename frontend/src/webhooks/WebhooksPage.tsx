import { Plus, Webhook as WebhookIcon } from "lucide-react";
import { useState } from "react";
import { api, type Schemas, useApi } from "../api/client";
import { useAction } from "../api/queries";
import { useProject } from "../app/project";
import {
  Badge,
  Button,
  Card,
  type Column,
  EmptyState,
  ErrorNotice,
  FormDialog,
  Loaded,
  Notice,
  Page,
  Table,
} from "../ui";
import { DeliveryLog, POLL_MILLISECONDS } from "./DeliveryLog";
import { EVENT_NAMES, EVENTS } from "./events";
import { NewWebhookDialog } from "./NewWebhookDialog";
import styles from "./webhooks.module.css";

type Webhook = Schemas["WebhookOut"];

function RemoveDialog({ webhook, onClose }: { webhook: Webhook; onClose: () => void }) {
  const params = { path: { name: useProject().name, webhook_id: webhook.id } };
  return (
    <FormDialog
      title={`Remove webhook ${webhook.id}?`}
      verb="Remove webhook"
      danger
      action={() => api.DELETE("/api/v1/projects/{name}/webhooks/{webhook_id}", { params })}
      onClose={onClose}
    >
      <p>Its log goes with it, and messages that wait are not sent.</p>
    </FormDialog>
  );
}

function eventsOf({ events, active }: Webhook) {
  if (!active) return <Badge tone="warning">Off until a test gets through</Badge>;
  if (events.length === EVENTS.length) return "All";
  return events.map((event) => EVENT_NAMES[event]).join(", ");
}

function WebhookTable({ webhooks }: { webhooks: Webhook[] }) {
  const { name } = useProject();
  const [removing, setRemoving] = useState<Webhook>();
  const test = useAction(({ id }: Webhook) =>
    api.POST("/api/v1/projects/{name}/webhooks/{webhook_id}/test", {
      params: { path: { name, webhook_id: id } },
    }),
  );
  const columns: Column<Webhook>[] = [
    { header: "Webhook", cell: ({ id }) => id },
    { header: "Address", cell: ({ url }) => <span className={styles.address}>{url}</span> },
    { header: "Events", cell: eventsOf },
    {
      header: "Actions",
      actions: true,
      cell: (webhook) => (
        <span className={styles.unbroken}>
          <Button small onClick={() => test.mutate(webhook)}>
            Send a test
          </Button>{" "}
          <Button small variant="danger" onClick={() => setRemoving(webhook)}>
            Remove
          </Button>
        </span>
      ),
    },
  ];
  const empty = (
    <EmptyState icon={WebhookIcon} title="No webhooks yet">
      Add one when a program should fetch the labels as soon as the experts are done.
    </EmptyState>
  );
  return (
    <Card>
      <ErrorNotice error={test.error} />
      <Table
        label="Webhooks"
        columns={columns}
        rows={webhooks}
        rowKey={({ id }) => id}
        empty={empty}
      />
      {removing && <RemoveDialog webhook={removing} onClose={() => setRemoving(undefined)} />}
    </Card>
  );
}

export function WebhooksPage() {
  const query = useApi(
    "get",
    "/api/v1/projects/{name}/webhooks",
    { params: { path: { name: useProject().name } } },
    { refetchInterval: POLL_MILLISECONDS },
  );
  const [creating, setCreating] = useState(false);
  const hosts = query.data?.allowed_hosts ?? [];
  return (
    <Page
      title="Webhooks"
      description="Hamlet tells your own programs when a round ends, the queue is empty or an import has finished. The messages hold no patient data."
      actions={
        <Button
          variant="primary"
          icon={Plus}
          disabled={hosts.length === 0}
          onClick={() => setCreating(true)}
        >
          New webhook
        </Button>
      }
    >
      <Loaded query={query}>
        {({ webhooks }) => (
          <>
            {hosts.length === 0 && (
              <Notice>
                Webhooks are off. Whoever runs the server can turn them on by naming the hosts that
                they may go to in <code>HAMLET_WEBHOOK_HOSTS</code>.
              </Notice>
            )}
            <WebhookTable webhooks={webhooks} />
            {webhooks.length > 0 && <DeliveryLog />}
          </>
        )}
      </Loaded>
      {creating && <NewWebhookDialog hosts={hosts} onClose={() => setCreating(false)} />}
    </Page>
  );
}
