import type { Sheet } from "./drawing";
import { deriveChannels } from "./signal/channels";
import type { Excerpt } from "./signal/excerpt";
import type { Filters } from "./signal/filters";

/** All that decides what one canvas shows. */
export interface Picture {
  excerpt: Excerpt;
  sheet: Sheet;
  filters: Filters;
  /** The sensitivity that it would have if the reader had neither changed nor locked it. */
  fitted: number;
  /** Whether its sensitivity differs from that of the scene with which it is compared. */
  hasOwnGain: boolean;
}

/** Each excerpt's latest channels, so that a change of gain or a calliper filters nothing again. */
const latest = new WeakMap<Excerpt, { recipe: string; channels: Excerpt }>();

export function channelsOf({ excerpt, sheet, filters }: Picture): Excerpt {
  const names = sheet.rows.map(({ name }) => name);
  const recipe = JSON.stringify([names, sheet.view, filters]);
  const known = latest.get(excerpt);
  if (known?.recipe === recipe) return known.channels;
  const channels = deriveChannels(excerpt, names, sheet.view, filters);
  latest.set(excerpt, { recipe, channels });
  return channels;
}
