/** The sensitivity that is on view, which the plots and the toolbar of a page share. */

import { useSyncExternalStore } from "react";

interface Gain {
  /** In µV/mm, of the plot that can be panned. */
  onView?: number;
  /** The steps by which the reader has moved one scene's sensitivity from the one that fits. */
  correction?: { sceneKey: string; steps: number };
}

let gain: Gain = {};
const listeners = new Set<() => void>();

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function setGain(changes: Gain): void {
  gain = { ...gain, ...changes };
  for (const listener of listeners) listener();
}

export function useGain<Part extends keyof Gain>(part: Part): Gain[Part] {
  return useSyncExternalStore(subscribe, () => gain[part]);
}
