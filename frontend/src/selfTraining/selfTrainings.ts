import type { Schemas } from "../api/client";
import { formatPercent } from "../ui/format";

export type SelfTraining = Schemas["SelfTrainingOut"];
export type Report = Schemas["SelfTrainingReport"];
export type Pass = Schemas["Pass"];

export const SCHEMES: Record<Schemas["Scheme"], { label: string; hint: string }> = {
  volume: {
    label: "By volume",
    hint: "Each pass grows every class by half, with its most confident sequences.",
  },
  threshold: {
    label: "By threshold",
    hint: "The first pass tunes a confidence for each class. Later passes take all above it.",
  },
};

export function describeScheme({ scheme, precision }: SelfTraining["settings"]): string {
  return precision
    ? `Accepted at a precision of ${formatPercent(precision)}`
    : SCHEMES[scheme ?? "volume"].label;
}

export function countAdded({ added }: Pass): number {
  return added.reduce((sum, count) => sum + count, 0);
}

/** The options of an API call about one self-training. */
export function inSelfTraining(project: { name: string }, { number }: SelfTraining) {
  return { params: { path: { name: project.name, number } } };
}
