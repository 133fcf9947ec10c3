import { Undo2 } from "lucide-react";
import { api, type Schemas, useApi } from "../api/client";
import { useAction } from "../api/queries";
import { useProject } from "../app/project";
import {
  Badge,
  Button,
  Card,
  ClassBadge,
  ErrorNotice,
  formatDateTime,
  formatProbability,
  Loaded,
} from "../ui";
import styles from "./browse.module.css";
import { aboutSequence } from "./paths";

type LabelEvent = Schemas["LabelEventOut"];

const SOURCES: Record<LabelEvent["source"], string> = {
  import: "Imported",
  review: "Reviewed",
  relabel: "Labelled",
  adjudication: "Adjudicated",
  undo: "Undone",
  consensus: "Set by the consensus rule",
  model: "Model-labelled",
};

function origin({ source, own, user, time }: LabelEvent): string {
  const person = own ? "you" : user;
  const by = person && (source === "import" ? `, rated by ${person}` : ` by ${person}`);
  return `${SOURCES[source]}${by ?? ""} · ${formatDateTime(time)}`;
}

function Entry({ event }: { event: LabelEvent }) {
  const project = useProject();
  const undo = useAction(() =>
    api.POST("/api/v1/projects/{name}/label-events/{event_id}/undo", {
      params: { path: { name: project.name, event_id: event.id } },
    }),
  );
  const votes = Object.entries(event.votes ?? {}).filter(([, count]) => count > 0);
  const stands = !event.withdrawn && event.source !== "undo";
  return (
    <li>
      <div className={stands ? "row" : `row ${styles.withdrawn}`}>
        <ClassBadge label={event.label} />
        <span className="muted">{origin(event)}</span>
        {event.source === "model" && <Badge>{formatProbability(event.confidence)} confident</Badge>}
        {event.given_as && <Badge>Given as {event.given_as}</Badge>}
        {event.withdrawn && <Badge>Withdrawn</Badge>}
        {event.unsure && <Badge tone="warning">Unsure</Badge>}
        {!event.seen && <Badge>With its run, unseen</Badge>}
        {stands && event.own && event.source === "relabel" && (
          <Button small icon={Undo2} busy={undo.isPending} onClick={() => undo.mutate()}>
            Undo
          </Button>
        )}
      </div>
      {votes.length > 0 && (
        <p className={styles.comment}>Votes: {votes.map((vote) => vote.join(" ")).join(", ")}</p>
      )}
      {event.comment && <p className={styles.comment}>{event.comment}</p>}
      <ErrorNotice error={undo.error} />
    </li>
  );
}

export function LabelHistory({ sequenceId }: { sequenceId: number }) {
  const history = useApi(
    "get",
    "/api/v1/projects/{name}/sequences/{sequence_id}/labels",
    aboutSequence(useProject(), sequenceId),
  );
  return (
    <Card title="History">
      <Loaded query={history}>
        {({ events }) =>
          events.length === 0 ? (
            <p className="muted">No one has labelled this sequence yet.</p>
          ) : (
            <ol className={styles.history}>
              {events.map((event) => (
                <Entry key={event.id} event={event} />
              ))}
            </ol>
          )
        }
      </Loaded>
    </Card>
  );
}
