import { useLayoutEffect, useRef } from "react";
import { ChannelNames } from "./ChannelNames";
import styles from "./controls.module.css";
import { drawScale, drawTraces, prepare } from "./drawing";
import { usePalette } from "./palette";
import { amplitudeOf, fittingSensitivity } from "./signal/amplitude";
import type { Excerpt } from "./signal/excerpt";
import { layOutRows, MARGIN, type Row, rowPixels } from "./signal/geometry";
import { useSize } from "./useSize";

/** Whatever its height, a picture is scaled like a clinical page whose rows are this far apart. */
const ROW_MILLIMETRES = 10;
const NAMED_ROW_PIXELS = 11;

interface StillProps {
  height: number;
  /** What it shows, for screen readers. */
  label: string;
}

interface StaticTraceProps extends StillProps {
  names: string[];
  /** Microvolts; null where there is no signal. */
  rows: (number | null)[][];
  sfreq: number;
}

/** A small picture of arrays as they are, but for each row's offset. */
export function StaticTrace({ names, rows, sfreq, ...still }: StaticTraceProps) {
  const seconds = (rows[0]?.length ?? 0) / sfreq;
  const centred = new Map(names.map((name, index) => [name, centre(rows[index] ?? [])]));
  const channels = { start: 0, stop: seconds, recordingSeconds: seconds, rows: centred };
  return <Still {...still} channels={channels} rows={layOutRows([names])} />;
}

function centre(row: (number | null)[]): Float32Array {
  const known = row.filter((value) => value !== null);
  const mean = known.reduce((sum, value) => sum + value, 0) / known.length;
  return Float32Array.from(row, (value) => (value ?? Number.NaN) - mean);
}

/** Traces with no axes. Their sensitivity fits them, as the scale bar shows. */
export function Still(props: StillProps & { channels: Excerpt | undefined; rows: Row[] }) {
  const { channels, rows, height, label } = props;
  const frame = useRef<HTMLDivElement>(null);
  const canvas = useRef<HTMLCanvasElement>(null);
  const size = useSize(frame);
  const palette = usePalette();
  const named = rowPixels(height, rows) >= NAMED_ROW_PIXELS;
  const width = size.width - (named ? MARGIN.left : 0);

  useLayoutEffect(() => {
    if (!canvas.current || !channels || width < 1) return;
    const pixelsPerMillimetre = rowPixels(height, rows) / ROW_MILLIMETRES;
    const sensitivity = fittingSensitivity(amplitudeOf(channels), ROW_MILLIMETRES);
    const sheet = {
      ...size,
      width,
      view: channels,
      rows,
      sensitivity,
      pixelsPerMillimetre,
      palette,
    };
    const context = prepare(canvas.current, sheet);
    drawTraces(context, sheet, channels);
    drawScale(context, sheet, channels);
  });

  return (
    <div ref={frame} className={styles.still} style={{ height }} role="img" aria-label={label}>
      <div style={{ width }}>
        {channels && <canvas ref={canvas} />}
        {named && <ChannelNames rows={rows} />}
      </div>
    </div>
  );
}
