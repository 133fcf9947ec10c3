import { useMutation } from "@tanstack/react-query";
import { useRef } from "react";
import { api, bodyOf, type Schemas } from "../api/client";
import { refresh } from "../api/queries";
import { useProject } from "../app/project";
import { type Edit, toApi } from "./ranges";

const RECORDING = "/api/v1/projects/{name}/recordings/{recording_id}";

/** Sends a recording's changes one after another, so that no quick key press is lost. */
export function useSaving(recordingId: number, list: Schemas["EpisodeList"]) {
  const { name } = useProject();
  const path = { name, recording_id: recordingId };
  // The latest that the server has sent, which the next render may not have yet.
  const edits = useRef(list.edits);
  edits.current = list.edits;
  // The labels given to single windows here, which are undone in turn with the edits.
  const labelled = useRef<Schemas["LabelEventOut"][]>([]);
  const queue = useMutation({
    scope: { id: `recording ${recordingId}` },
    mutationFn: (write: () => Promise<unknown>) => write(),
    onSettled: refresh,
  });
  const inTurn = <Result>(write: () => Promise<Result>) =>
    queue.mutateAsync(write) as Promise<Result>;

  const edit = ({ removed, added, drawn }: Edit) => {
    const body = {
      removed: removed.map(toApi),
      added: added.map(toApi),
      drawn,
      version: list.version,
    };
    return inTurn(() => bodyOf(api.POST(`${RECORDING}/episode-edits`, { params: { path }, body })));
  };

  const sequenceAt = async (second: number) => {
    const params = { path: { name }, query: { recording_id: recordingId, second } };
    const { items } = await bodyOf(api.GET("/api/v1/projects/{name}/sequences", { params }));
    const sequence = items.at(-1)?.sequence;
    if (!sequence) throw new Error("No window lies here. Mark a range, and label that.");
    return sequence;
  };

  const labelWindow = (second: number, label: string) =>
    inTurn(async () => {
      const sequence = await sequenceAt(second);
      const { events } = await bodyOf(
        api.POST("/api/v1/projects/{name}/sequences/{sequence_id}/labels", {
          params: { path: { name, sequence_id: sequence.id } },
          body: { label },
        }),
      );
      const [event] = events;
      if (event && !labelled.current.some(({ id }) => id === event.id)) {
        labelled.current.push(event);
      }
    });

  /** Takes back the given edit, or else the user's latest change. False if there is none. */
  const undo = (chosen?: Schemas["EditOut"]) =>
    inTurn(async () => {
      const latest = chosen ?? edits.current.find(({ can_undo }) => can_undo);
      const event = chosen ? undefined : labelled.current.at(-1);
      if (event && (!latest || Date.parse(event.time) > Date.parse(latest.time))) {
        await api.POST("/api/v1/projects/{name}/label-events/{event_id}/undo", {
          params: { path: { name, event_id: event.id } },
        });
        labelled.current.pop();
      } else if (latest) {
        const params = { path: { ...path, edit_id: latest.id } };
        const undone = await bodyOf(
          api.POST(`${RECORDING}/episode-edits/{edit_id}/undo`, { params }),
        );
        edits.current = undone.edits;
      }
      return Boolean(event ?? latest);
    });

  return { edit, sequenceAt, labelWindow, undo };
}
