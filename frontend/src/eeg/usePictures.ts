/** From scenes to pictures: their signal, their rows, and a sensitivity for each. */

import { useQueries, useQuery } from "@tanstack/react-query";
import { useEffect, useRef } from "react";
import type { Project } from "../app/project";
import { useGain } from "./gain";
import { usePalette } from "./palette";
import type { Picture } from "./picture";
import { excerptQuery } from "./queries";
import { keyOf, middleOf, type Scene, windowOf } from "./scene";
import { useCalibration, useSettings } from "./settings";
import { amplitudeWithin, fittingSensitivity, isFarOut, stepped } from "./signal/amplitude";
import { chainsOf, recordedChains } from "./signal/channels";
import type { Excerpt, Span } from "./signal/excerpt";
import { layOutRows, rowPixels, traceArea } from "./signal/geometry";
import type { useSize } from "./useSize";

/** `picture` is of the scene; `layers` holds it and those of the scenes ahead, by their keys. */
export function usePictures(
  project: Project,
  scene: Scene,
  ahead: Scene[],
  size: ReturnType<typeof useSize>,
) {
  const { settings } = useSettings();
  const [pixelsPerMillimetre] = useCalibration();
  const palette = usePalette();
  const correction = useGain("correction");
  const { montage, highPass, lowPass, notch } = settings;
  const area = traceArea(size);

  const signal = useQuery(excerptQuery(project, scene));
  const ownExcerpt = useLatestOf(keyOf(scene), signal.data);
  const hidden = distinct(ahead, scene);
  const others = distinct([...hidden, ...[scene, ...hidden].flatMap((s) => s.comparedWith ?? [])]);
  const otherSignals = useQueries({ queries: others.map((other) => excerptQuery(project, other)) });
  const excerptOf = (other: Scene) =>
    otherSignals[others.findIndex((known) => keyOf(known) === keyOf(other))]?.data;

  const rowsOf = ({ mirrored }: Scene, excerpt: Excerpt) =>
    layOutRows(recordedChains(excerpt, chainsOf(excerpt, montage, mirrored)));
  const fitOf = (one: Scene, excerpt: Excerpt | undefined) => {
    if (!excerpt) return undefined;
    const rows = layOutRows(recordedChains(excerpt, chainsOf(excerpt, "longitudinal")));
    const millimetres = rowPixels(area.height, rows) / pixelsPerMillimetre;
    return fittingSensitivity(amplitudeWithin(excerpt, windowOnView(one) ?? one.view), millimetres);
  };
  const hasRoom = area.width >= 1 && area.height >= 1;
  const steadyFit = useSteady(scene, hasRoom ? fitOf(scene, signal.data) : undefined);

  const pictureOf = (one: Scene, excerpt?: Excerpt, fit?: number): Picture | undefined => {
    if (!excerpt || !fit || !hasRoom) return undefined;
    const theirs = one.comparedWith && fitOf(one.comparedWith, excerptOf(one.comparedWith));
    const apart = theirs !== undefined && isFarOut(theirs, fit);
    const steps = correction?.sceneKey === keyOf(one.comparedWith ?? one) ? correction.steps : 0;
    const fitted = apart ? fit : (theirs ?? fit);
    const locked = settings.sensitivityLocked;
    const sensitivity = locked ? settings.sensitivity : stepped(fitted, steps);
    const rows = rowsOf(one, excerpt);
    return {
      excerpt,
      sheet: { ...size, ...area, view: one.view, rows, sensitivity, pixelsPerMillimetre, palette },
      filters: { highPass, lowPass, notch },
      fitted,
      hasOwnGain: apart && !locked,
    };
  };

  const picture = pictureOf(scene, ownExcerpt, steadyFit);
  const layers = hidden.map((next) => ({
    key: keyOf(next),
    picture: pictureOf(next, excerptOf(next), fitOf(next, excerptOf(next))),
  }));
  return { signal, picture, layers: [{ key: keyOf(scene), picture }, ...layers] };
}

function distinct(scenes: Scene[], except?: Scene): Scene[] {
  const byKey = new Map(scenes.map((scene) => [keyOf(scene), scene]));
  if (except) byKey.delete(keyOf(except));
  return [...byKey.values()];
}

/** The scene's window, while its middle is on view. */
function windowOnView({ sequence, view }: Scene): Span | undefined {
  const window = sequence && windowOf(sequence);
  const isOnView = window && view.start < middleOf(window) && middleOf(window) < view.stop;
  return isOnView ? window : undefined;
}

/**
 * Away from a window, the sensitivity changes only when it is far out. A change on every page
 * would hide how the amplitude evolves.
 */
function useSteady(scene: Scene, fit: number | undefined): number | undefined {
  const last = useRef<{ key: string; sensitivity?: number }>(undefined);
  const key = keyOf(scene);
  const held = last.current?.key === key ? last.current.sensitivity : undefined;
  const changes = !held || (fit && (windowOnView(scene) || isFarOut(held, fit)));
  const sensitivity = changes ? fit : held;
  useEffect(() => {
    last.current = { key, sensitivity };
  }, [key, sensitivity]);
  return sensitivity;
}

/** While panning waits for more signal, what is there of the same scene stays on screen. */
function useLatestOf(key: string, excerpt: Excerpt | undefined): Excerpt | undefined {
  const latest = useRef({ key, excerpt });
  useEffect(() => {
    if (excerpt) latest.current = { key, excerpt };
  }, [key, excerpt]);
  return excerpt ?? (latest.current.key === key ? latest.current.excerpt : undefined);
}
