import { type CSSProperties, type PointerEvent, type ReactNode, useRef, useState } from "react";
import type { SequenceDetails } from "../browse/paths";
import { middleOf, windowOf } from "../eeg/scene";
import { clamp, type Span } from "../eeg/signal/excerpt";
import { MARGIN } from "../eeg/signal/geometry";
import { formatDuration } from "../ui";
import { Bands, Ticks } from "./Bands";
import { ClassPaths } from "./ClassPaths";
import { EpisodeLane } from "./EpisodeLane";
import styles from "./editor.module.css";
import { boxOf, percentOf, pointedSecond } from "./placing";
import { formatTime, lengthOf, overlap, withStop } from "./ranges";
import type { Editor, EditorProps } from "./useEditor";

const SURROUNDING_SECONDS = 600;
const NAMES_WIDTH = { "--names": `${MARGIN.left}px` } as CSSProperties;

/** Ten minutes with the view in them. They stay put until the view comes near an end. */
function useSurroundings(view: Span, duration: number): Span {
  const length = Math.min(SURROUNDING_SECONDS, duration);
  // Most of it lies ahead, where a seizure whose onset is on view goes on.
  const fitted = clamp(Math.round(middleOf(view) - length / 3), 0, duration - length);
  const [start, setStart] = useState(fitted);
  if ((view.start < start || view.stop > start + length) && start !== fitted) setStart(fitted);
  return { start, stop: start + length };
}

interface TraceProps extends EditorProps {
  editor: Editor;
  here?: SequenceDetails;
  editable: boolean;
  /** The plot. */
  children: ReactNode;
}

/** The episodes of ten minutes and those of the view, over a plot that shades what is selected. */
export function EpisodeTrace(props: TraceProps) {
  const { editor, timeline, list, view, here, editable, onMove, children } = props;
  const { duration } = timeline;
  const around = useSurroundings(view, duration);
  const overlay = useRef<HTMLDivElement>(null);
  const selected = editor.range ?? editor.episode;
  const shaded = selected ?? (here && windowOf(here.sequence));
  const bands = (whole: Span) => (
    <>
      <Bands kind="gap" spans={timeline.gaps.map(withStop)} whole={whole} />
      <Bands kind="hidden" spans={list.hidden.map(withStop)} whole={whole} />
    </>
  );
  const [, setPointed] = useState<number>();
  const point = (second?: number) => {
    editor.point(second);
    setPointed(second);
  };
  const follow = (event: PointerEvent) =>
    overlay.current && point(Math.round(10 * pointedSecond(event, view, overlay.current)) / 10);
  const cursor = editor.readCursor();
  const lane = { editor, duration, editable };
  return (
    <>
      <div className={styles.lanes} style={NAMES_WIDTH}>
        <span>{formatDuration(lengthOf(around))}</span>
        <EpisodeLane {...lane} label="Episodes nearby" span={around} step={1} onPlace={onMove}>
          {bands(around)}
          <div className={styles.onView} style={boxOf(view, around)} />
        </EpisodeLane>
        {editor.predictions.length > 0 && (
          <>
            <span>Model</span>
            <div className={styles.predicted}>
              <ClassPaths {...around} ranges={editor.predictions} />
            </div>
          </>
        )}
        <Ticks whole={around} />
      </div>
      <div className={styles.trace} onPointerMove={follow} onPointerLeave={() => point(undefined)}>
        <div className={styles.lanes} style={NAMES_WIDTH}>
          <span>On view</span>
          <EpisodeLane {...lane} label="Episodes on view" span={view} step={0.1}>
            {bands(view)}
          </EpisodeLane>
        </div>
        <div className={styles.trace}>
          {children}
          <div ref={overlay} className={styles.overlay} style={MARGIN}>
            {shaded && overlap(shaded, view) >= 0 && (
              <div
                className={styles.shade}
                data-kind={selected ? "selection" : "window"}
                style={boxOf(shaded, view)}
              />
            )}
            {editable && (
              <div className={styles.cursor} style={{ left: percentOf(cursor, view) }}>
                <span>{formatTime(cursor)}</span>
              </div>
            )}
          </div>
        </div>
      </div>
    </>
  );
}
