import { Link } from "wouter";
import { useApi } from "../api/client";
import { useProject } from "../app/project";
import { recordingPath, type Sequence } from "../browse/paths";
import { windowOf } from "../eeg/scene";
import { Notice } from "../ui";
import { formatSpan, overlap, withStop } from "./ranges";

/** Says so if a sequence lies in an unreadable stretch, or its label contradicts its episode. */
export function EpisodeNote({ sequence, label }: { sequence: Sequence; label: string | null }) {
  const project = useProject();
  const { data } = useApi("get", "/api/v1/projects/{name}/recordings/{recording_id}/episodes", {
    params: { path: { name: project.name, recording_id: sequence.recording_id } },
  });
  const here = data?.episodes.map(withStop).filter((one) => overlap(one, windowOf(sequence)) > 0);
  const unreadable = here?.find((one) => one.label === null);
  const contradicted = here?.find((one) => one.label === label && one.contradicts)?.contradicts;
  if (!unreadable && !contradicted) return null;
  return (
    <Notice tone="warning">
      {contradicted &&
        `Its label, ${label}, contradicts the ${contradicted} episode that it lies in. `}
      {unreadable && `${formatSpan(unreadable)} is marked unreadable, so no model learns from it. `}
      <Link href={recordingPath(project, sequence)}>See it in the recording</Link>
    </Notice>
  );
}
