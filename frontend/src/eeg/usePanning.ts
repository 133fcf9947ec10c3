import { useQuery } from "@tanstack/react-query";
import type { Project } from "../app/project";
import { excerptQuery } from "./queries";
import {
  middleOf,
  pageSeconds,
  type Scene,
  type Sequence,
  sceneOf,
  turnSeconds,
  windowOf,
} from "./scene";
import { useSettings } from "./settings";
import { clamp } from "./signal/excerpt";
import { useStateFor } from "./useStateFor";

/** A scene, and the ways to move it through its recording. */
export interface Panning {
  scene: Scene;
  /** Puts the middle of the view at a time. */
  moveTo(second: number): void;
  pan(seconds: number): void;
  /** Moves by whole windows, so that none is passed over. */
  turnPage(by: -1 | 1): void;
  /** Absent while there is nothing to go back to. */
  snapBack?: () => void;
}

export function usePanning(
  project: Project,
  scene: Scene,
  onMove: (second: number) => void,
): Panning {
  const { data } = useQuery({
    ...excerptQuery(project, scene),
    select: (excerpt) => excerpt.recordingSeconds,
    placeholderData: (previous) => previous,
  });
  const moveTo = (second: number) => onMove(clamp(second, 0, data ?? Infinity));
  const pan = (seconds: number) => moveTo(middleOf(scene.view) + seconds);
  const turnPage = (by: -1 | 1) => {
    const second = middleOf(scene.view) + by * turnSeconds(project, scene.view);
    // A turn that stops at the recording's end leaves the grid of windows, so it is the last resort.
    const showsAll = by < 0 ? scene.view.start <= 0 : scene.view.stop >= (data ?? Infinity);
    const isInside = second >= 0 && second <= (data ?? Infinity);
    if (isInside || !showsAll) moveTo(second);
  };
  return { scene, moveTo, pan, turnPage };
}

/** Starts on the sequence's window, and returns there when the sequence changes. */
export function useSequencePanning(project: Project, sequence: Sequence): Panning {
  const { page } = useSettings().settings;
  const [shift, setShift] = useStateFor(sequence.id, 0);
  const panning = usePanning(
    project,
    sceneOf(sequence, pageSeconds(project, page), shift),
    (second) => setShift(second - middleOf(windowOf(sequence))),
  );
  return { ...panning, snapBack: shift ? () => setShift(0) : undefined };
}
