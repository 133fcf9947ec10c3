import type { Schemas } from "../api/client";
import { type Project, projectPath } from "../app/project";

export type Sequence = Schemas["SequenceOut"];
export type SequenceDetails = Schemas["SequenceDetails"];

export function sequencePath(project: Project, sequence: Sequence): string {
  return projectPath(project, `sequences/${sequence.id}`);
}

/** The sequence's recording, with the sequence in the middle of the view. */
export function recordingPath(project: Project, sequence: Sequence): string {
  const second = sequence.start + sequence.duration / 2;
  return projectPath(project, `recordings/${sequence.recording_id}?second=${second}`);
}

/** The options of an API call about one sequence. */
export function aboutSequence(project: Project, sequenceId: number) {
  return { params: { path: { name: project.name, sequence_id: sequenceId } } };
}
