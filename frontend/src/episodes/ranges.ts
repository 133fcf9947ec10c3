/** Episodes as the page works with them, and the edits that an expert's actions come to. */

import type { Schemas } from "../api/client";
import type { Span } from "../eeg/signal/excerpt";
import { formatClock } from "../ui/format";

/** A null label marks an unreadable stretch. */
export interface Range extends Span {
  label: string | null;
}

export type Episode = Range &
  Partial<Pick<Schemas["EpisodeOut"], "exact" | "contradicts" | "authors">>;

export type Edge = "start" | "stop";

export interface Edit {
  removed: Range[];
  /** The first is the one that stays selected. */
  added: Range[];
  /** A new range, which the history would otherwise take for a change to what it replaces. */
  drawn?: boolean;
}

/** Episodes further apart than this are not joined, since all that lies between would be covered. */
export const FURTHEST_JOIN_SECONDS = 120;

/** To the millisecond, which tells all samples apart and makes equal times compare equal. */
export const rounded = (second: number) => Math.round(second * 1000) / 1000;

export function withStop<Timed extends Schemas["Span"]>(timed: Timed): Timed & Span {
  return { ...timed, stop: rounded(timed.start + timed.duration) };
}

export function toApi({ start, stop, label }: Range): Schemas["EpisodeRange"] {
  return { start, duration: rounded(stop - start), label };
}

export const lengthOf = (span: Span) => span.stop - span.start;

/** The seconds that two spans share; if negative, how far they are apart. */
export function overlap(a: Span, b: Span): number {
  return Math.min(a.stop, b.stop) - Math.max(a.start, b.start);
}

export function isSame(a: Range, b: Range): boolean {
  return a.start === b.start && a.stop === b.stop && a.label === b.label;
}

export const nameOf = ({ label }: Pick<Range, "label">) => label ?? "Unreadable";

/** As h:mm:ss, with tenths where there are any. */
export function formatTime(second: number): string {
  const tenths = Math.round(second * 10);
  return formatClock(Math.floor(tenths / 10)) + (tenths % 10 ? `.${tenths % 10}` : "");
}

export const formatSpan = (span: Span) => `${formatTime(span.start)}–${formatTime(span.stop)}`;

/** "40.5 s", "3 min 2 s", "2 h 5 min". */
export function formatLength(span: Span): string {
  const seconds = lengthOf(span);
  if (seconds < 60) return `${Math.round(seconds * 10) / 10} s`;
  const [large, small, count] =
    seconds < 3600 ? ["min", "s", Math.round(seconds)] : ["h", "min", Math.round(seconds / 60)];
  return `${Math.floor(count / 60)} ${large}${count % 60 ? ` ${count % 60} ${small}` : ""}`;
}

function union(label: string | null, spans: Span[]): Range {
  const start = Math.min(...spans.map((span) => span.start));
  return { start, stop: Math.max(...spans.map((span) => span.stop)), label };
}

/**
 * A range that covers most of an episode of its class gives that episode new edges. One that
 * covers less of it makes it longer.
 */
export function draw(episodes: Range[], range: Range): Edit {
  const removed = episodes.filter((one) => one.label === range.label && overlap(one, range) > 0);
  const extended = removed.filter((one) => overlap(one, range) < lengthOf(one) / 2);
  return { removed, added: [union(range.label, [range, ...extended])], drawn: true };
}

/** A neighbour that shares the edge follows it, so that no unlabelled sliver opens between them. */
export function moveEdge(episodes: Range[], episode: Range, edge: Edge, to: number): Edit {
  const facing = edge === "start" ? "stop" : "start";
  const moved = { ...episode, [edge]: to };
  const shrinks = lengthOf(moved) < lengthOf(episode) && episode.label !== null;
  const neighbours = episodes.filter(
    (one) => shrinks && one.label !== null && one[facing] === episode[edge],
  );
  return {
    removed: [episode, ...neighbours],
    added: [moved, ...neighbours.map((one) => ({ ...one, [facing]: to }))],
  };
}

export function relabel(episode: Range, label: string): Edit {
  return { removed: [episode], added: [{ ...episode, label }] };
}

export function split(episode: Range, at: number): Edit | undefined {
  if (at <= episode.start || at >= episode.stop) return undefined;
  const halves = [
    { ...episode, start: at },
    { ...episode, stop: at },
  ];
  return { removed: [episode], added: halves };
}

/** With the nearest episode of its class. */
export function join(episodes: Range[], episode: Range): Edit | undefined {
  const [nearest] = episodes
    .filter((one) => one.label === episode.label && !isSame(one, episode))
    .sort((a, b) => overlap(b, episode) - overlap(a, episode));
  if (!nearest || overlap(nearest, episode) < -FURTHEST_JOIN_SECONDS) return undefined;
  return { removed: [episode, nearest], added: [union(episode.label, [episode, nearest])] };
}

/** Gives a part that answers have taken back to its episode. */
export function restore(episodes: Range[], part: Range, label: string): Edit {
  const touching = episodes.filter((one) => one.label === label && overlap(one, part) === 0);
  return { removed: [part, ...touching], added: [union(label, [part, ...touching])] };
}
