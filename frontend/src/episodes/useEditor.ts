/** What is selected on a recording's page, and all that an expert can do to it. */

import { useMemo, useRef, useState } from "react";
import { errorMessage, type Schemas } from "../api/client";
import { useProject } from "../app/project";
import { middleOf } from "../eeg/scene";
import { clamp, type Span } from "../eeg/signal/excerpt";
import type { Tone } from "../ui";
import { disagreements, type Finding, nextOf, suspectedSeizures } from "./findings";
import * as ranges from "./ranges";
import { type Edge, type Edit, type Episode, isSame, overlap, withStop } from "./ranges";
import { useSaving } from "./useSaving";

/** An episode, or a range to be labelled. A range's missing edge follows the middle of the view. */
type Selection = { episode: Episode } | { range: Partial<Span> };

export interface EditorProps {
  recordingId: number;
  timeline: Schemas["RecordingTimeline"];
  list: Schemas["EpisodeList"];
  view: Span;
  onMove: (second: number) => void;
}

export type Editor = ReturnType<typeof useEditor>;

function useSelection(episodes: Episode[], view: Span) {
  const [selection, select] = useState<Selection>();
  let episode: Episode | undefined;
  let range: Span | undefined;
  if (selection && "range" in selection) {
    const { start = middleOf(view), stop = middleOf(view) } = selection.range;
    range = { start: Math.min(start, stop), stop: Math.max(start, stop) };
  } else if (selection) {
    // An edit that is still on its way is not in the list yet.
    episode = episodes.find((one) => isSame(one, selection.episode)) ?? selection.episode;
    // No key may change an episode that has left the screen.
    if (overlap(episode, view) < 0) select(undefined);
  }
  return { selection, select, episode, range };
}

export function useEditor({ recordingId, timeline, list, view, onMove }: EditorProps) {
  const project = useProject();
  const second = ranges.rounded(middleOf(view));
  const episodes = useMemo<Episode[]>(() => list.episodes.map(withStop), [list]);
  const predictions = useMemo(() => timeline.predictions.map(withStop), [timeline]);
  const { selection, select, episode, range } = useSelection(episodes, view);
  const [message, setMessage] = useState<{ tone: Tone; text: string }>();
  // Not state, or each move of the pointer would draw the trace again.
  const pointer = useRef<{ second: number; at?: number }>(undefined);
  const point = (at?: number) => {
    pointer.current = { second, at };
  };
  // Once the view moves, a pointer that merely rests on the trace no longer marks a time.
  const readCursor = () => {
    const pointed = pointer.current?.second === second ? pointer.current.at : undefined;
    return ranges.rounded(clamp(pointed ?? second, 0, timeline.duration));
  };
  const saving = useSaving(recordingId, list);

  const tell = (text: string, tone: Tone = "info") => setMessage({ tone, text });
  const fail = (error: unknown) => tell(errorMessage(error), "danger");
  const choose = (next?: Selection) => {
    select(next);
    setMessage(undefined);
  };

  const save = (edit: Edit) => {
    const [expected] = edit.added;
    const next = expected && { episode: expected };
    const unlessChanged = (to?: Selection) => select((now) => (now === next ? to : now));
    choose(next);
    saving.edit(edit).then(
      ({ added: [stored], notices }) => {
        unlessChanged(stored && { episode: withStop(stored) });
        if (notices.length) tell(notices.join(" "), "warning");
      },
      (error) => {
        unlessChanged(selection);
        fail(error);
      },
    );
  };
  const withEpisode = (make: (chosen: Episode) => Edit | undefined, otherwise = "") => {
    const edit = episode && make(episode);
    if (edit) save(edit);
    else tell(episode ? otherwise : "Select an episode first: click it, or press Enter.");
  };
  const goTo = (place: Span, chosen: Episode | undefined) => {
    onMove(place.start);
    choose(chosen ? { episode: chosen } : { range: { start: place.start, stop: place.stop } });
  };
  const jump = (findings: Finding[], by: -1 | 1, none: string) => {
    const found = nextOf(findings, second, by);
    if (!found) return tell(none);
    goTo(found, found.episode);
    tell(`${found.reason} (${findings.indexOf(found) + 1} of ${findings.length})`);
  };

  return {
    ...{ episodes, predictions, episode, range, readCursor, message, point, goTo, save },
    selectEpisode: (chosen?: Episode) => choose(chosen && { episode: chosen }),
    selectRange: (span: Span) => choose({ range: span }),
    moveEdge: (moved: Episode, edge: Edge, to: number) =>
      save(ranges.moveEdge(episodes, moved, edge, to)),

    /** Selects the episodes at the cursor in turn. */
    selectHere() {
      const cursor = readCursor();
      const here = episodes.filter(({ start, stop }) => start <= cursor && cursor < stop);
      const next = here[(episode ? here.indexOf(episode) + 1 : 0) % here.length];
      if (next) choose({ episode: next });
      else tell("There is no episode here. Press I at its onset and O at its end to mark one.");
    },
    /** Puts an edge of the selection at the cursor, or begins a range there. */
    markEdge(edge: Edge) {
      const cursor = readCursor();
      const kept = episode ?? (selection && "range" in selection ? selection.range : {});
      const marked: Partial<Span> = { ...kept, [edge]: cursor };
      const { start = -Infinity, stop = Infinity } = marked;
      if (start >= stop) choose({ range: { [edge]: cursor } });
      else if (!episode) choose({ range: marked });
      else if (episode[edge] !== cursor) save(ranges.moveEdge(episodes, episode, edge, cursor));
    },
    /** Goes to an edge of the selection; from there, to the neighbouring episode. */
    showEdge(edge: Edge) {
      const selected = episode ?? range;
      if (selected && Math.abs(selected[edge] - second) > 0.01) return onMove(selected[edge]);
      const others = episodes.filter((one) => one !== episode);
      const next =
        edge === "stop"
          ? others.find(({ start }) => start >= second)
          : others.findLast(({ start }) => start < second);
      if (next && !range) goTo(next, next);
    },
    /** Labels the range, or else the episode, or else the window. Null marks it unreadable. */
    label(label: string | null) {
      const drawOver = ({ start, stop }: Span) =>
        save(ranges.draw(episodes, { start, stop, label }));
      const selected = range ?? episode;
      setMessage(undefined);
      if (episode?.label && label) {
        if (label !== episode.label) save(ranges.relabel(episode, label));
      } else if (selected) drawOver(selected);
      else if (label) saving.labelWindow(second, label).catch(fail);
      else saving.sequenceAt(second).then(withStop).then(drawOver, fail);
    },
    split: () =>
      withEpisode(
        (one) => ranges.split(one, readCursor()),
        "Point inside the episode to split it.",
      ),
    join: () =>
      withEpisode(
        (one) => ranges.join(episodes, one),
        `No episode of this class lies within ${ranges.FURTHEST_JOIN_SECONDS} s. Mark a range over both.`,
      ),
    remove: () => withEpisode((one) => ({ removed: [one], added: [] })),
    undo(edit?: Schemas["EditOut"]) {
      choose(undefined);
      const report = (done: boolean) => tell(done ? "Undone." : "You have nothing to undo here.");
      saving.undo(edit).then(report, fail);
    },
    nextSuspected(by: -1 | 1) {
      const none = predictions.length
        ? "The model suspects no seizure here that is not labelled."
        : "No model has scored this recording yet.";
      jump(suspectedSeizures(episodes, predictions, list.seizure_class), by, none);
    },
    nextDisagreement(by: -1 | 1) {
      const found = disagreements(episodes, predictions, project.window);
      jump(found, by, "Nothing in this recording is in dispute.");
    },
  };
}
