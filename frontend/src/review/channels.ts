/** Where the model finds the pattern that it suggests. */

import type { Schemas } from "../api/client";
import type { Project } from "../app/project";
import type { Tints } from "../eeg/ChannelTints";
import { classColor } from "../ui/classColors";
import type { Review } from "./queue";

const SIDES: Record<Schemas["Side"], string> = {
  left: "Left",
  "more-left": "Both, more left",
  both: "Both sides",
  "more-right": "Both, more right",
  right: "Right",
};

/** Below this in every channel, the model has not really found the pattern. */
const CLEAR_PROBABILITY = 0.1;

export interface Location extends Tints {
  verdict: string;
  remark: string;
}

/** Tints count from the likeliest channel, since one is all that a window's label needs. */
export function locationOf(project: Project, review: Review): Location | undefined {
  const { channels, suggestion } = review;
  if (!channels || !suggestion) return undefined;
  const entries = Object.entries(channels.probabilities);
  const [likeliest, peak] = entries.reduce((best, entry) => (entry[1] > best[1] ? entry : best));
  const isClear = peak >= CLEAR_PROBABILITY;
  const scale = Math.max(peak, CLEAR_PROBABILITY);
  return {
    colour: classColor(project, suggestion.label),
    strengths: Object.fromEntries(entries.map(([name, value]) => [name, value / scale])),
    verdict: isClear ? SIDES[channels.side] : "Weak evidence",
    remark: isClear ? `Peak in ${likeliest}` : SIDES[channels.side],
  };
}
