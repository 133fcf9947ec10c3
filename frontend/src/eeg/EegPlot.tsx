import { type RefObject, useEffectEvent, useLayoutEffect, useRef } from "react";
import { errorMessage } from "../api/client";
import type { Project } from "../app/project";
import { Loading, Notice } from "../ui/states";
import { Axes, usePlotly } from "./Axes";
import { axesLayout } from "./axesLayout";
import { Calliper } from "./Calliper";
import { ChannelNames } from "./ChannelNames";
import { ChannelTints, type Tints } from "./ChannelTints";
import { CountedMarks } from "./CountedMarks";
import { GainKeys } from "./GainKeys";
import styles from "./plot.module.css";
import { Remarks } from "./Remarks";
import { keyOf, type Scene, windowOf } from "./scene";
import { useSettings } from "./settings";
import { MARGIN } from "./signal/geometry";
import { TraceLayer } from "./TraceLayer";
import { usePictures } from "./usePictures";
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
  /** The plot that can be panned is the one whose sensitivity the keys and the toolbar change. */
  onPan?: (seconds: number) => void;
  tints?: Tints;
  /** Whether the window's description is on view, so that what it counted may be marked. */
  described?: boolean;
}

/** Canvas traces over Plotly's axes, with a calliper. It fills its parent. */
export function EegPlot(props: EegPlotProps) {
  const { project, scene, ahead = [], label, shown, onPan, tints, described } = props;
  const ref = useRef<HTMLElement>(null);
  const { marks } = useSettings().settings;
  const plotly = usePlotly();
  const { signal, picture, layers } = usePictures(project, scene, ahead, useSize(ref));
  // Sorted, so that no canvas moves in the document, which would have it rasterised again.
  layers.sort((a, b) => (a.key < b.key ? -1 : 1));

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
        {picture && described && marks && scene.sequence && (
          <CountedMarks project={project} sequence={scene.sequence} sheet={picture.sheet} />
        )}
        {picture && onPan && (
          <GainKeys key={`gain ${keyOf(scene)}`} picture={picture} sceneKey={keyOf(scene)} />
        )}
        {picture && <Calliper key={keyOf(scene)} picture={picture} onPan={onPan} />}
        {picture && <Remarks picture={picture} scene={scene} />}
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
