/** A reference's label history in words. */

import type { Schemas } from "../api/client";

type LabelEvent = Schemas["LabelEventOut"];

const BY_PEOPLE: LabelEvent["source"][] = ["import", "review", "relabel", "adjudication"];

const DAY = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "long" });

function dayOf(time: string, today: Date): string {
  const date = new Date(time);
  const year = date.getFullYear();
  return year === today.getFullYear() ? DAY.format(date) : `${DAY.format(date)} ${year}`;
}

function sentenceOf({ source, label, user, own, time }: LabelEvent, today: Date): string {
  const day = dayOf(time, today);
  if (own) return `You labelled this one ${label} on ${day}`;
  if (source === "import") return `Imported as ${label}${user ? ` (${user})` : ""} on ${day}`;
  return `${user ?? "A colleague"} ${source === "adjudication" ? "decided on" : "labelled it"} ${label} on ${day}`;
}

/**
 * People's labels, in the order given. Withdrawn answers come last, marked at their start since the
 * line may be cut short. An import that was undone is left out.
 */
export function historyInWords(events: LabelEvent[], today = new Date()) {
  return events
    .filter((event) => BY_PEOPLE.includes(event.source))
    .filter((event) => !(event.withdrawn && event.source === "import"))
    .sort((a, b) => Number(a.withdrawn) - Number(b.withdrawn))
    .map((event) => ({
      id: event.id,
      own: event.own && !event.withdrawn,
      text: event.withdrawn
        ? `Withdrawn: ${sentenceOf(event, today)}`
        : sentenceOf(event, today) + (event.unsure ? " (unsure)" : ""),
    }));
}
