import type { Schemas } from "../api/client";
import { type Project, projectPath } from "../app/project";

export type Sequence = Schemas["SequenceOut"];
export type SequenceDetails = Schemas["SequenceDetails"];

export function sequencePath(project: Project, sequence: Sequence): string {
  return projectPath(project, `sequences/${sequence.id}`);
}

/** The code is in the query, since it may hold a slash. */
export function patientPath(project: Project, code: string): string {
  return projectPath(project, `patient?${new URLSearchParams({ code })}`);
}

/** A recording, with a time in the middle of the view. */
export function timePath(project: Project, { id, second }: { id: number; second: number }): string {
  return projectPath(project, `recordings/${id}?second=${Math.round(second * 1000) / 1000}`);
}

/** The sequence's recording, with the sequence in the middle of the view. */
export function recordingPath(project: Project, sequence: Sequence): string {
  const second = sequence.start + sequence.duration / 2;
  return timePath(project, { id: sequence.recording_id, second });
}

/** The options of an API call about one sequence. */
export function aboutSequence(project: Project, sequenceId: number) {
  return { params: { path: { name: project.name, sequence_id: sequenceId } } };
}
