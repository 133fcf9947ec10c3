import { api, type Schemas, useApi } from "../api/client";
import { useAction } from "../api/queries";
import { useProject } from "../app/project";
import {
  Badge,
  Button,
  Card,
  type Column,
  capitalise,
  EmptyState,
  ErrorNotice,
  formatDateTime,
  Loaded,
  Table,
} from "../ui";
import { EVENT_NAMES, type WebhookEvent } from "./events";
import styles from "./webhooks.module.css";

type Delivery = Schemas["DeliveryOut"];

export const POLL_MILLISECONDS = 2000;
const TONES = { waiting: "info", delivered: "good", failed: "danger" } as const;

function outcomeOf({ status, error, due_at }: Delivery): string {
  if (error) return due_at ? `${error} Next attempt: ${formatDateTime(due_at)}.` : error;
  return status ? `The receiver answered ${status}.` : "";
}

export function DeliveryLog() {
  const { name } = useProject();
  const deliveries = useApi(
    "get",
    "/api/v1/projects/{name}/webhook-deliveries",
    { params: { path: { name } } },
    { refetchInterval: POLL_MILLISECONDS },
  );
  const resend = useAction(({ id }: Delivery) =>
    api.POST("/api/v1/projects/{name}/webhook-deliveries/{delivery_id}/resend", {
      params: { path: { name, delivery_id: id } },
    }),
  );
  const columns: Column<Delivery>[] = [
    {
      header: "Time",
      cell: ({ created_at }) => (
        <span className={styles.unbroken}>{formatDateTime(created_at)}</span>
      ),
    },
    { header: "Webhook", cell: (delivery) => delivery.webhook_id },
    { header: "Event", cell: ({ event }) => EVENT_NAMES[event as WebhookEvent] ?? "Test" },
    {
      header: "State",
      cell: ({ state }) => <Badge tone={TONES[state]}>{capitalise(state)}</Badge>,
    },
    { header: "Attempts", numeric: true, cell: ({ attempts }) => attempts },
    { header: "Latest attempt", cell: outcomeOf },
    {
      header: "Actions",
      actions: true,
      cell: (delivery) =>
        delivery.attempted_at && (
          <Button small onClick={() => resend.mutate(delivery)}>
            Send again
          </Button>
        ),
    },
  ];
  return (
    <Card title="Deliveries" description="A message that fails is tried again for three days.">
      <ErrorNotice error={resend.error} />
      <Loaded query={deliveries}>
        {(rows) => (
          <Table
            label="Deliveries"
            columns={columns}
            rows={rows}
            rowKey={({ id }) => id}
            pageSize={20}
            empty={<EmptyState title="Nothing has been sent yet" />}
          />
        )}
      </Loaded>
    </Card>
  );
}
