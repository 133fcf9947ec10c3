/** What one plot shows. */

import type { Schemas } from "../api/client";
import type { Project } from "../app/project";
import type { Settings } from "./settings";
import { withSettlingTime } from "./signal/channels";
import type { Span } from "./signal/excerpt";

export type Sequence = Schemas["SequenceOut"];

export interface Scene {
  recordingId: number;
  view: Span;
  /** Its window is shaded, and times count from its start. */
  sequence?: Sequence;
  mirrored?: boolean;
  /** The scene beside it, whose sensitivity it takes unless their amplitudes are far apart. */
  comparedWith?: Scene;
}

/** Away from a window, signal is fetched in steps of this, so that panning seldom waits. */
const BLOCK_SECONDS = 30;

/** Stays the same while a scene is panned. */
export function keyOf(scene: Scene): string {
  return `${scene.recordingId} ${scene.sequence?.id}`;
}

export function windowOf(sequence: Sequence): Span {
  return { start: sequence.start, stop: sequence.start + sequence.duration };
}

export function middleOf(span: Span): number {
  return (span.start + span.stop) / 2;
}

/** The whole second around which spectrograms and labels are asked for. */
export function anchorOf(span: Span): number {
  // The millisecond keeps a view and its window, whose middles differ by rounding, on one second.
  return Math.floor(middleOf(span) + 0.001);
}

export function around(second: number, seconds: number): Span {
  return { start: second - seconds / 2, stop: second + seconds / 2 };
}

export function pageSeconds(project: Project, page: Settings["page"]): number {
  if (page === "context") return project.window + 2 * project.context;
  return page === "window" ? project.window : page;
}

/** How far a turn of the page moves: by whole windows, and never past signal that was not shown. */
export function turnSeconds(project: Project, { start, stop }: Span): number {
  const seconds = Math.round(1000 * (stop - start)) / 1000;
  return Math.floor(seconds / project.window) * project.window || seconds;
}

export function sceneOf(sequence: Sequence, seconds: number, shift = 0): Scene {
  const view = around(middleOf(windowOf(sequence)) + shift, seconds);
  return { recordingId: sequence.recording_id, sequence, view };
}

/** The whole seconds to fetch for a scene. All views within a window's context share them. */
export function spanToFetch(project: Project, { sequence, view }: Scene): Span {
  const needed = withSettlingTime(view);
  if (sequence) {
    const home = withSettlingTime(sceneOf(sequence, pageSeconds(project, "context")).view);
    const span = roundedOut(home, 1);
    if (span.start <= needed.start && needed.stop <= span.stop) return span;
  }
  return roundedOut(needed, BLOCK_SECONDS);
}

function roundedOut({ start, stop }: Span, step: number): Span {
  return { start: Math.floor(start / step) * step, stop: Math.ceil(stop / step) * step };
}
