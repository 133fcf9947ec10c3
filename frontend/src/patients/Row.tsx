import { type PointerEvent, type ReactNode, useState } from "react";
import type { Span } from "../eeg/signal/excerpt";
import { boxOf, pointedSecond } from "../episodes/placing";
import styles from "./patient.module.css";

const SHORTEST_DRAG_PIXELS = 6;

/** What the pointer is on: the time that a click opens, and what there is to say of it. */
export interface Spot {
  second: number;
  text?: string;
}

export interface Pointing {
  view: Span;
  onPoint: (spot?: Spot) => void;
  onOpen: (second: number) => void;
  onZoom: (span: Span) => void;
}

interface RowProps extends Pointing {
  name: ReactNode;
  /** What it shows, for screen readers. */
  label: string;
  kind: "spectrogram" | "episodes" | "probabilities" | "burden";
  /** Without it, a click opens the very time under the pointer. */
  spotAt?: (second: number) => Spot;
  children: ReactNode;
}

/** One named row of the chart. A click opens the trace, and a drag zooms in. */
export function Row(props: RowProps) {
  const { view, onPoint, onOpen, onZoom, spotAt = (second) => ({ second }) } = props;
  const [drag, setDrag] = useState<{ x: number; from: number; span?: Span }>();
  const press = (event: PointerEvent) => {
    if (event.button !== 0) return;
    event.currentTarget.setPointerCapture(event.pointerId);
    setDrag({ x: event.clientX, from: pointedSecond(event, view) });
  };
  const move = (event: PointerEvent) => {
    const second = pointedSecond(event, view);
    onPoint(spotAt(second));
    if (drag && (drag.span || Math.abs(event.clientX - drag.x) >= SHORTEST_DRAG_PIXELS)) {
      const span = { start: Math.min(drag.from, second), stop: Math.max(drag.from, second) };
      setDrag({ ...drag, span });
    }
  };
  const release = () => {
    setDrag(undefined);
    if (drag?.span) onZoom(drag.span);
    else if (drag) onOpen(spotAt(drag.from).second);
  };
  return (
    <>
      <div className={styles.name}>{props.name}</div>
      <div
        role="img"
        aria-label={props.label}
        className={styles.row}
        data-kind={props.kind}
        onPointerDown={press}
        onPointerMove={move}
        onPointerUp={release}
        onPointerLeave={() => onPoint(undefined)}
        onPointerCancel={() => setDrag(undefined)}
      >
        {props.children}
        {drag?.span && <div className={styles.zoom} style={boxOf(drag.span, view)} />}
      </div>
    </>
  );
}
