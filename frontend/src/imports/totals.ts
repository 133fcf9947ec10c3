import type { Schemas } from "../api/client";

/** An import's report, summed over the recordings that it changes. */
export function totalsOf({ recordings }: Schemas["ImportReport"]) {
  const changed = recordings.filter(
    ({ outcome }) => outcome !== "unchanged" && outcome !== "refused",
  );
  const added = changed.filter(({ outcome }) => outcome === "imported");
  const labels = new Map<string, number>();
  for (const recording of changed) {
    for (const [label, count] of Object.entries(recording.labels?.labels ?? {})) {
      labels.set(label, (labels.get(label) ?? 0) + count);
    }
  }
  return {
    changed: changed.length,
    added: added.length,
    seconds: added.reduce((sum, { signal }) => sum + (signal?.duration ?? 0), 0),
    labels: Object.fromEntries(labels),
    labelled: [...labels.values()].reduce((sum, count) => sum + count, 0),
    relabelled: changed.reduce((sum, recording) => sum + (recording.labels?.changed ?? 0), 0),
    unlabelled: changed.reduce((sum, recording) => sum + (recording.labels?.unlabelled ?? 0), 0),
    unchanged: recordings.filter(({ outcome }) => outcome === "unchanged").length,
  };
}
