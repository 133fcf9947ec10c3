import type { Schemas } from "../api/client";

export type WebhookEvent = Schemas["WebhookEvent"];

export const EVENT_NAMES: Record<WebhookEvent, string> = {
  "round.finished": "Round finished",
  "round.failed": "Round failed",
  "queue.emptied": "Queue emptied",
  "import.finished": "Import finished",
};

export const EVENTS = Object.keys(EVENT_NAMES) as WebhookEvent[];
