/** What the viewer asks of the server. */

import { queryOptions } from "@tanstack/react-query";
import { api, apiQuery, bodyOf } from "../api/client";
import { queryClient } from "../api/queries";
import type { Project } from "../app/project";
import { type Scene, type Sequence, spanToFetch } from "./scene";
import { decodeExcerpt } from "./signal/excerpt";
import { decodeSpectrograms } from "./signal/spectrograms";

const RECORDING = "/api/v1/projects/{name}/recordings/{recording_id}";
const RETRY_MILLISECONDS = 2000;

/** Dropped soon after their last use, so that memory stays flat; retried until they arrive. */
const SHORT_LIVED = {
  gcTime: 1000,
  refetchInterval: (query: { state: { error: unknown } }) =>
    query.state.error ? RETRY_MILLISECONDS : false,
} as const;
const UNCHANGING = {
  ...SHORT_LIVED,
  staleTime: Number.POSITIVE_INFINITY,
  structuralSharing: false,
};

function inRecording<Query>(project: Project, recordingId: number, query: Query) {
  return { path: { name: project.name, recording_id: recordingId }, query };
}

export function excerptQuery(project: Project, scene: Scene) {
  const { start, stop } = spanToFetch(project, scene);
  const params = inRecording(project, scene.recordingId, { start, duration: stop - start });
  return queryOptions({
    ...UNCHANGING,
    queryKey: ["excerpt", params],
    queryFn: ({ signal }) =>
      bodyOf(api.GET(`${RECORDING}/signal`, { params, signal, parseAs: "arrayBuffer" })).then(
        decodeExcerpt,
      ),
  });
}

export function spectrogramsQuery(project: Project, recordingId: number, around: number) {
  const params = inRecording(project, recordingId, { around });
  return queryOptions({
    ...UNCHANGING,
    queryKey: ["spectrograms", params],
    queryFn: ({ signal }) =>
      bodyOf(api.GET(`${RECORDING}/spectrograms`, { params, signal, parseAs: "arrayBuffer" })).then(
        decodeSpectrograms,
      ),
  });
}

export function nearbyLabelsQuery(project: Project, recordingId: number, around: number) {
  const params = inRecording(project, recordingId, { around });
  return apiQuery(
    "get",
    `${RECORDING}/nearby-labels`,
    { params },
    { ...SHORT_LIVED, staleTime: Infinity },
  );
}

export function refreshNearbyLabels(): void {
  void queryClient.invalidateQueries({ queryKey: ["get", `${RECORDING}/nearby-labels`] });
}

export function descriptionQuery(project: Project, sequence: Sequence) {
  const params = { path: { name: project.name, sequence_id: sequence.id } };
  const path = "/api/v1/projects/{name}/sequences/{sequence_id}/description";
  return apiQuery("get", path, { params }, UNCHANGING);
}
