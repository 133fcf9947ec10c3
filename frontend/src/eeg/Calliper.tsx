import { type PointerEvent, useState, type WheelEvent } from "react";
import { sensitivityOf } from "./drawing";
import { channelsOf, type Picture } from "./picture";
import styles from "./plot.module.css";
import { formatReading, measure } from "./signal/calliper";
import { clamp, SFREQ } from "./signal/excerpt";
import { fractionOf, secondAt } from "./signal/geometry";
import { useKeys } from "./useKeys";

interface Drag {
  channel: string;
  from: number;
  to: number;
}

const SHORTEST_DRAG_PIXELS = 3;
const READING_WIDTH_PIXELS = 250;

/** Dragging along a trace measures it; a click or Escape clears it. A sideways scroll pans. */
export function Calliper(props: { picture: Picture; onPan?: (seconds: number) => void }) {
  const { picture, onPan } = props;
  const { view, width, rows } = picture.sheet;
  const perSecond = width / (view.stop - view.start);
  const [drag, setDrag] = useState<Drag>();
  useKeys(drag ? [{ keys: ["Escape"], run: () => setDrag(undefined) }] : []);

  const pointed = (event: PointerEvent) => {
    const box = event.currentTarget.getBoundingClientRect();
    const fraction = clamp((event.clientX - box.left) / box.width, 0, 1);
    return { second: secondAt(fraction, view), y: event.clientY - box.top };
  };
  const start = (event: PointerEvent) => {
    if (event.button !== 0) return;
    event.currentTarget.setPointerCapture(event.pointerId);
    const { second, y } = pointed(event);
    setDrag({ channel: nearestChannel(picture, second, y), from: second, to: second });
  };
  const move = (event: PointerEvent) => {
    if (drag && event.currentTarget.hasPointerCapture(event.pointerId)) {
      setDrag({ ...drag, to: pointed(event).second });
    }
  };
  const scroll = ({ deltaX, deltaY, shiftKey }: WheelEvent) => {
    const pixels = shiftKey ? deltaX || deltaY : Math.abs(deltaX) > Math.abs(deltaY) && deltaX;
    if (pixels) onPan?.(pixels / perSecond);
  };

  const shown =
    drag &&
    Math.abs(drag.to - drag.from) * perSecond >= SHORTEST_DRAG_PIXELS &&
    rows.some(({ name }) => name === drag.channel);
  return (
    <div className={styles.calliper} onPointerDown={start} onPointerMove={move} onWheel={scroll}>
      {shown && <Measurement picture={picture} drag={drag} />}
    </div>
  );
}

function Measurement({ picture, drag }: { picture: Picture; drag: Drag }) {
  const { sheet } = picture;
  const channels = channelsOf(picture);
  const span = { start: Math.min(drag.from, drag.to), stop: Math.max(drag.from, drag.to) };
  const reading = measure(channels, drag.channel, span);
  const xOf = (second: number) => fractionOf(second, sheet.view) * sheet.width;
  const yOf = heightsOf(picture, drag.channel, channels.rows.get(drag.channel));
  const [top = yOf(0), bottom = top] = reading.peaks?.map((peak) => yOf(peak.microvolts)) ?? [];
  const [left, right] = [xOf(span.start), xOf(span.stop)];
  const readingAt = {
    left: clamp(left, 0, sheet.width - READING_WIDTH_PIXELS),
    top: clamp(top > 30 ? top - 28 : bottom + 6, 0, sheet.height - 24),
  };
  return (
    <>
      <div className={styles.legs} style={{ left, width: right - left }} />
      <div
        className={styles.jaws}
        style={{ left, top, width: right - left, height: bottom - top }}
      />
      <output className={styles.reading} style={readingAt}>
        {drag.channel} · {formatReading(reading)}
      </output>
    </>
  );
}

/** From a channel's microvolts to pixels below the top of the plot. */
function heightsOf(
  { sheet }: Picture,
  channel: string,
  samples: Float32Array = new Float32Array(),
) {
  const baseline = sheet.rows.find(({ name }) => name === channel)?.baseline ?? 0;
  const perMicrovolt = sheet.pixelsPerMillimetre / sensitivityOf(sheet, channel, samples);
  return (microvolts: number) => baseline * sheet.height + microvolts * perMicrovolt;
}

/** By where the trace runs, not by its row: large waves reach into their neighbours' rows. */
function nearestChannel(picture: Picture, second: number, y: number): string {
  const channels = channelsOf(picture);
  const index = Math.round((second - channels.start) * SFREQ);
  const distances = picture.sheet.rows.map(({ name }) => {
    const samples = channels.rows.get(name);
    const yOf = heightsOf(picture, name, samples);
    // The baseline has a say too, or a drag along a row could start on a passing neighbour.
    return Math.abs(yOf(samples?.[index] || 0) - y) + Math.abs(yOf(0) - y) / 2;
  });
  return picture.sheet.rows[distances.indexOf(Math.min(...distances))]?.name ?? "";
}
