import { type PointerEvent, type ReactNode, useState } from "react";
import { useProject } from "../app/project";
import { clamp, type Span } from "../eeg/signal/excerpt";
import { classColor } from "../ui";
import styles from "./lanes.module.css";
import { boxOf, pointedSecond } from "./placing";
import { type Edge, type Episode, formatSpan, isSame, nameOf, overlap, rounded } from "./ranges";
import type { Editor } from "./useEditor";

const SHORTEST_DRAG_PIXELS = 4;
const EDGES: Edge[] = ["start", "stop"];

/** What was under the pointer when it went down. An edge without an episode is the range's. */
interface Grip {
  episode?: Episode;
  edge?: Edge;
}

interface Drag extends Grip {
  x: number;
  from: number;
  /** Absent until the pointer has moved far enough. */
  to?: number;
}

interface LaneProps {
  editor: Editor;
  label: string;
  span: Span;
  /** The recording's length. */
  duration: number;
  /** Dragged times are rounded to this many seconds. */
  step: number;
  editable: boolean;
  /** Hears of the time at which a click or a drag has ended up. */
  onPlace?: (second: number) => void;
  children?: ReactNode;
}

/** Each episode's row, such that no labelled one covers another. They are in order of time. */
function rowsOf(episodes: Episode[]): number[] {
  const ends: number[] = [];
  return episodes.map(({ start, stop, label }) => {
    if (label === null) return 0;
    const free = ends.findIndex((end) => end <= start);
    const row = free < 0 ? ends.length : free;
    ends[row] = stop;
    return row;
  });
}

/** The span that a drag would give, or nothing while it is no more than a click. */
function draggedSpan({ episode, edge, from, to }: Drag, range?: Span): Span | undefined {
  const held = episode ?? range;
  if (to === undefined) return undefined;
  const fixed = edge && held ? held[edge === "start" ? "stop" : "start"] : from;
  return { start: Math.min(fixed, to), stop: Math.max(fixed, to) };
}

/** Episodes along time. A click selects one, a drag marks a range, and an edge can be dragged. */
export function EpisodeLane(props: LaneProps) {
  const { editor, label, span, duration, step, editable, onPlace, children } = props;
  const project = useProject();
  const [drag, setDrag] = useState<Drag>();
  const shown = editor.episodes.filter((episode) => overlap(episode, span) > 0);
  const rows = rowsOf(shown);
  const height = 100 / (Math.max(0, ...rows) + 1);
  const marked = (drag && draggedSpan(drag, editor.range)) ?? editor.range;

  const pointed = (event: PointerEvent) =>
    rounded(clamp(Math.round(pointedSecond(event, span) / step) * step, 0, duration));
  const press = (event: PointerEvent) => {
    if (event.button !== 0) return;
    const { edge, index } = (event.target as HTMLElement).dataset;
    const grip: Grip = { edge: EDGES.find((one) => one === edge), episode: shown[Number(index)] };
    event.currentTarget.setPointerCapture(event.pointerId);
    setDrag({ ...grip, x: event.clientX, from: pointed(event) });
  };
  const move = (event: PointerEvent) => {
    if (!drag || !editable) return;
    const isDrag =
      drag.to !== undefined || Math.abs(event.clientX - drag.x) >= SHORTEST_DRAG_PIXELS;
    if (isDrag) setDrag({ ...drag, to: pointed(event) });
  };
  const release = () => {
    if (!drag) return;
    const { episode, edge, from, to } = drag;
    const dragged = draggedSpan(drag, editor.range);
    setDrag(undefined);
    if (!dragged || to === undefined) {
      // A click elsewhere is how the far edge of a range is reached, so the range stays.
      if (!(editor.range && onPlace)) editor.selectEpisode(episode);
      return onPlace?.(from);
    }
    if (episode && edge) editor.moveEdge(episode, edge, to);
    else editor.selectRange(dragged);
    onPlace?.(edge ? to : dragged.start);
  };
  const handles = (held: Span, index?: number) =>
    EDGES.filter((edge) => editable && span.start <= held[edge] && held[edge] <= span.stop).map(
      (edge) => <i key={edge} className={styles.handle} data-edge={edge} data-index={index} />,
    );

  return (
    <div
      role="img"
      aria-label={label}
      className={styles.lane}
      onPointerDown={press}
      onPointerMove={move}
      onPointerUp={release}
      onPointerCancel={() => setDrag(undefined)}
    >
      {shown.map((episode, index) => (
        <div
          key={`${episode.start} ${episode.stop} ${episode.label}`}
          className={styles.episode}
          title={`${nameOf(episode)} ${formatSpan(episode)}`}
          data-index={index}
          data-unreadable={episode.label === null}
          data-contradicts={Boolean(episode.contradicts)}
          data-selected={Boolean(editor.episode && isSame(episode, editor.episode))}
          style={{
            ...boxOf(episode, span),
            top: `${(rows[index] ?? 0) * height}%`,
            height: episode.label === null ? "100%" : `${height}%`,
            color: episode.label === null ? undefined : classColor(project, episode.label),
          }}
        >
          <span>
            {nameOf(episode) + (episode.contradicts ? `, was ${episode.contradicts}` : "")}
          </span>
          {handles(episode, index)}
        </div>
      ))}
      {children}
      {marked && overlap(marked, span) >= 0 && (
        <div className={styles.range} style={boxOf(marked, span)}>
          {drag?.to !== undefined && <output>{formatSpan(marked)}</output>}
          {handles(marked)}
        </div>
      )}
    </div>
  );
}
