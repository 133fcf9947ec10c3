import { useLayoutEffect, useRef } from "react";
import { drawBlank, drawBlankRows, drawFaults, drawScale, drawTraces, prepare } from "./drawing";
import { channelsOf, type Picture } from "./picture";
import styles from "./plot.module.css";
import { hasSignal, whyBlank } from "./signal/channels";
import { crop, ECG, type Excerpt, gapsOf } from "./signal/excerpt";

import { faultsOf } from "./signal/faults";

/** Long enough for the layer on view to be painted first. */
const DRAW_AHEAD_MILLISECONDS = 120;

function draw(canvas: HTMLCanvasElement, picture: Picture): void {
  const { excerpt, sheet } = picture;
  const context = prepare(canvas, sheet);
  const channels = channelsOf(picture);
  const inView = crop(excerpt, sheet.view);
  drawBlankRows(context, sheet, channels, (name) => whyBlank(inView, name));
  drawBlank(context, sheet, { start: -Infinity, stop: 0 }, "Before the recording");
  drawBlank(
    context,
    sheet,
    { start: excerpt.recordingSeconds, stop: Infinity },
    "After the recording",
  );
  for (const gap of gapsOf(inView)) drawBlank(context, sheet, gap, "Gap in the recording");
  drawTraces(context, sheet, channels);
  drawFaults(context, sheet, (name) =>
    name !== ECG && hasSignal(channels.rows.get(name)) ? faultsOf(excerpt, name) : [],
  );
  drawScale(context, sheet, channels);
}

/** One picture on a canvas of its own. Hidden, it is drawn ahead, and showing it costs nothing. */
export function TraceLayer({ picture, visible }: { picture: Picture; visible: boolean }) {
  const ref = useRef<HTMLCanvasElement>(null);
  const drawn = useRef<{ excerpt: Excerpt; looks: string }>(null);
  const looks = JSON.stringify([picture.sheet, picture.filters]);

  // biome-ignore lint/correctness/useExhaustiveDependencies: `looks` stands for the picture's values
  useLayoutEffect(() => {
    const { excerpt } = picture;
    if (drawn.current?.excerpt === excerpt && drawn.current.looks === looks) return;
    const drawNow = () => {
      if (ref.current) draw(ref.current, picture);
      drawn.current = { excerpt, looks };
    };
    if (visible) return drawNow();
    const timer = setTimeout(drawNow, DRAW_AHEAD_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [picture.excerpt, looks, visible]);

  // The garbage collector does not see how large a canvas is, and would let them pile up.
  useLayoutEffect(() => {
    const canvas = ref.current;
    return () => {
      if (canvas) canvas.width = 0;
      drawn.current = null;
    };
  }, []);

  return <canvas ref={ref} className={styles.layer} data-visible={visible} />;
}
