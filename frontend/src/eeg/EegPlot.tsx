import { useQueries, useQuery } from "@tanstack/react-query";
import { type RefObject, useEffect, useEffectEvent, useLayoutEffect, useRef } from "react";
import { errorMessage } from "../api/client";
import type { Project } from "../app/project";
import { Loading, Notice } from "../ui/states";
import { Axes, usePlotly } from "./Axes";
import { axesLayout } from "./axesLayout";
import { Calliper } from "./Calliper";
import { ChannelNames } from "./ChannelNames";
import { ChannelTints, type Tints } from "./ChannelTints";
import { FitGain } from "./FitGain";
import { usePalette } from "./palette";
import type { Picture } from "./picture";
import styles from "./plot.module.css";
import { excerptQuery } from "./queries";
import { type Scene, windowOf } from "./scene";
import { useCalibration, useSettings } from "./settings";
import { chainsOf, isBipolar } from "./signal/channels";
import type { Excerpt } from "./signal/excerpt";
import { layOutRows, MARGIN, traceArea } from "./signal/geometry";
import { TraceLayer } from "./TraceLayer";
import { useSize } from "./useSize";

interface EegPlotProps {
  project: Project;
  scene: Scene;
  /** Drawn out of sight, to be shown at once when their turn comes. */
  ahead?: Scene[];
  /** What it shows, for screen readers. */
  label: string;
  /** Makes this the plot that carries `data-sequence`. It reports once for each `key`. */
  shown?: { key: unknown; onChange: (onScreen: boolean) => void };
  /** The plot that can be panned is the one to which the sensitivity is fitted. */
  onPan?: (seconds: number) => void;
  tints?: Tints;
}

const keyOf = (scene: Scene) => `${scene.recordingId} ${scene.sequence?.id}`;

/** Canvas traces over Plotly's axes, with a calliper. It fills its parent. */
export function EegPlot({ project, scene, ahead = [], label, shown, onPan, tints }: EegPlotProps) {
  const ref = useRef<HTMLElement>(null);
  const pictureOf = usePictures(useSize(ref));
  const { montage } = useSettings().settings;
  const plotly = usePlotly();

  const signal = useQuery(excerptQuery(project, scene));
  const picture = pictureOf(scene, useLatestOf(keyOf(scene), signal.data));
  const hidden = [...new Map(ahead.map((next) => [keyOf(next), next])).values()].filter(
    (next) => keyOf(next) !== keyOf(scene),
  );
  const signalsAhead = useQueries({ queries: hidden.map((next) => excerptQuery(project, next)) });
  // Sorted, so that no canvas moves in the document, which would have it rasterised again.
  const layers = [
    { key: keyOf(scene), picture },
    ...hidden.map((next, i) => ({
      key: keyOf(next),
      picture: pictureOf(next, signalsAhead[i]?.data),
    })),
  ].sort((a, b) => (a.key < b.key ? -1 : 1));

  const drawn = picture && plotly.data;
  const error = signal.failureReason ?? signal.error ?? plotly.error;
  useShown(ref, drawn && shown && scene.sequence?.id, shown);

  return (
    <figure ref={ref} className={styles.plot} aria-label={label}>
      {drawn && (
        <Axes
          plotly={plotly.data}
          layout={axesLayout(picture.sheet, scene.sequence && windowOf(scene.sequence))}
        />
      )}
      <div className={styles.area} style={MARGIN}>
        {picture && tints && <ChannelTints {...{ picture, scene, tints }} />}
        {layers.map(
          (layer) =>
            layer.picture && (
              <TraceLayer
                key={layer.key}
                picture={layer.picture}
                visible={layer.picture === picture}
              />
            ),
        )}
        {picture && <ChannelNames rows={picture.sheet.rows} />}
        {picture && onPan && <FitGain key={`fit ${keyOf(scene)}`} picture={picture} />}
        {picture && <Calliper key={keyOf(scene)} picture={picture} onPan={onPan} />}
        {picture && montage !== "longitudinal" && isBipolar(picture.excerpt) && (
          <span className={styles.remark}>Recorded as bipolar: no other montage</span>
        )}
      </div>
      {(error || !drawn || !signal.data) && (
        <div className={styles.status}>
          {error ? (
            <Notice tone="warning">The EEG cannot be loaded. {errorMessage(error)}</Notice>
          ) : (
            <Loading />
          )}
        </div>
      )}
    </figure>
  );
}

function usePictures(size: ReturnType<typeof useSize>) {
  const { settings } = useSettings();
  const [pixelsPerMillimetre] = useCalibration();
  const palette = usePalette();
  const { montage, sensitivity, highPass, lowPass, notch } = settings;
  const area = traceArea(size);
  return ({ view, mirrored }: Scene, excerpt: Excerpt | undefined): Picture | undefined => {
    if (!excerpt || area.width < 1 || area.height < 1) return undefined;
    const rows = layOutRows(chainsOf(excerpt, montage, mirrored));
    const sheet = { ...size, ...area, view, rows, sensitivity, pixelsPerMillimetre, palette };
    return { excerpt, sheet, filters: { highPass, lowPass, notch } };
  };
}

/** While panning waits for more signal, what is there of the same scene stays on screen. */
function useLatestOf(key: string, excerpt: Excerpt | undefined): Excerpt | undefined {
  const latest = useRef({ key, excerpt });
  useEffect(() => {
    if (excerpt) latest.current = { key, excerpt };
  }, [key, excerpt]);
  return excerpt ?? (latest.current.key === key ? latest.current.excerpt : undefined);
}

/** Tells of a sequence in the very frame that paints it, and never of one that no frame did. */
function useShown(
  ref: RefObject<HTMLElement | null>,
  sequenceId: number | undefined,
  shown: EegPlotProps["shown"],
): void {
  const announce = useEffectEvent(() => {
    if (sequenceId === undefined) ref.current?.removeAttribute("data-sequence");
    else ref.current?.setAttribute("data-sequence", String(sequenceId));
    shown?.onChange(sequenceId !== undefined);
  });
  // biome-ignore lint/correctness/useExhaustiveDependencies: a sequence can come twice in a row
  useLayoutEffect(() => {
    if (sequenceId === undefined) return announce();
    const frame = requestAnimationFrame(announce);
    return () => cancelAnimationFrame(frame);
  }, [sequenceId, shown?.key]);
}
