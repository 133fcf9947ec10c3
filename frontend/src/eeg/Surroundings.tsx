import { useQuery } from "@tanstack/react-query";
import {
  type CSSProperties,
  type PointerEvent,
  type ReactNode,
  useLayoutEffect,
  useRef,
  useState,
} from "react";
import type { Schemas } from "../api/client";
import type { Project } from "../app/project";
import { classColor } from "../ui/classColors";
import { formatClock } from "../ui/format";
import { nearbyLabelsQuery, spectrogramsQuery } from "./queries";
import { anchorOf, middleOf, type Scene, windowOf } from "./scene";
import type { Span } from "./signal/excerpt";
import { fractionOf, secondAt } from "./signal/geometry";
import { RAMP, type Spectrograms, toPixels } from "./signal/spectrograms";
import styles from "./surroundings.module.css";
import type { Panning } from "./usePanning";

type NearbyLabel = Schemas["NearbyLabel"];

export const CHAIN_TITLES: Record<string, string> = {
  LL: "Left temporal",
  RL: "Right temporal",
  LP: "Left parasagittal",
  RP: "Right parasagittal",
};
const MARKED_HERTZ = [5, 10, 15];
const GRADIENT = `linear-gradient(to top, ${RAMP.map((colour) => `rgb(${colour})`)})`;

/** The time around which the ten minutes lie. They stay put until the view leaves them. */
function useAnchor(project: Project, { recordingId, sequence, view }: Scene): number {
  const key = `${recordingId} ${sequence?.id}`;
  const middle = middleOf(view);
  const [kept, keep] = useState({ key, second: anchorOf(view) });
  const anchor = kept.key === key ? kept.second : anchorOf(view);
  const { data: span } = useQuery(spectrogramsQuery(project, recordingId, anchor));
  const outside = span && (middle < span.start || middle > span.stop);
  if (kept.key !== key || (outside && anchor !== anchorOf(view))) {
    keep({ key, second: anchorOf(view) });
  }
  return anchor;
}

interface SurroundingsProps {
  project: Project;
  panning: Panning;
  /** For a blind reading, which the neighbours' labels would sway. */
  hideLabels?: boolean;
  /** Stands in the caption, once the labels are known. */
  aside?: (labels: NearbyLabel[]) => ReactNode;
}

/** Ten minutes of the four chains, each over a strip of the labels there. A click moves the view. */
export function Surroundings({ project, panning, hideLabels, aside }: SurroundingsProps) {
  const { scene, moveTo } = panning;
  const around = [project, scene.recordingId, useAnchor(project, scene)] as const;
  const { data: spectrograms } = useQuery(spectrogramsQuery(...around));
  const { data: nearby } = useQuery({ ...nearbyLabelsQuery(...around), enabled: !hideLabels });
  const labels = hideLabels ? [] : (nearby ?? []);
  if (!spectrograms) return <div className={styles.surroundings} />;

  const strip = { backgroundImage: stripOf(labels, spectrograms, project) };
  const pointedAt = (event: PointerEvent) => {
    const box = event.currentTarget.getBoundingClientRect();
    return secondAt((event.clientX - box.left) / box.width, spectrograms);
  };
  const explain = (event: PointerEvent<HTMLElement>) => {
    const second = pointedAt(event);
    const here = labels.find(({ start, duration }) => start <= second && second < start + duration);
    event.currentTarget.title = `${formatClock(second)}${here ? ` · ${here.label}` : ""}`;
  };
  return (
    <section className={styles.surroundings} aria-label="Spectrograms, 0.5 to 20 Hz">
      <div className={styles.hertz}>
        {MARKED_HERTZ.map((hertz) => (
          <span key={hertz} style={{ bottom: heightOf(hertz, spectrograms) }}>
            {hertz} Hz
          </span>
        ))}
      </div>
      {spectrograms.chains.map(({ name, decibels }) => (
        <div
          key={name}
          role="img"
          aria-label={`${CHAIN_TITLES[name]} spectrogram`}
          className={styles.chain}
          onPointerDown={(event) => moveTo(Math.round(pointedAt(event)))}
          onPointerMove={explain}
        >
          <Heatmap decibels={decibels} columns={spectrograms.columns} range={spectrograms.range} />
          <span className={styles.name}>{name}</span>
          <div className={styles.strip} style={strip} />
          {(panning.snapBack || !scene.sequence) && (
            <div className={styles.view} style={boxOf(scene.view, spectrograms)} />
          )}
          {scene.sequence && (
            <div className={styles.window} style={boxOf(windowOf(scene.sequence), spectrograms)} />
          )}
        </div>
      ))}
      <div className={styles.scale} title="Power in dB over 1 µV²/Hz">
        <div style={{ backgroundImage: GRADIENT }} />
        <span>{spectrograms.range.highest} dB</span>
        <span>{String(spectrograms.range.lowest).replace("-", "−")}</span>
      </div>
      <Caption span={spectrograms} labels={labels} project={project}>
        {!hideLabels && nearby && aside?.(nearby)}
      </Caption>
    </section>
  );
}

export function Heatmap(
  props: Pick<Spectrograms, "columns" | "range"> & { decibels: Float32Array },
) {
  const { decibels, columns, range } = props;
  const ref = useRef<HTMLCanvasElement>(null);
  useLayoutEffect(() => {
    const image = new ImageData(toPixels(decibels, columns, range), columns);
    ref.current?.getContext("2d")?.putImageData(image, 0, 0);
  }, [decibels, columns, range]);
  return <canvas ref={ref} width={columns} height={decibels.length / columns} />;
}

function Caption(props: {
  span: Span;
  labels: NearbyLabel[];
  project: Project;
  children: ReactNode;
}) {
  const { span, labels, project, children } = props;
  return (
    <div className={styles.caption}>
      <span>
        {formatClock(span.start)} to {formatClock(span.stop)} in each
      </span>
      {project.classes
        .filter((name) => labels.some(({ label }) => label === name))
        .map((name) => (
          <span key={name}>
            <i style={{ background: classColor(project, name) }} /> {name}
          </span>
        ))}
      {children}
    </div>
  );
}

const percent = (fraction: number) => `${(100 * fraction).toFixed(2)}%`;

function boxOf(part: Span, whole: Span): CSSProperties {
  const left = fractionOf(part.start, whole);
  return { left: percent(left), width: percent(fractionOf(part.stop, whole) - left) };
}

function heightOf(hertz: number, { frequencies }: Spectrograms): string {
  return percent((frequencies.findIndex((bin) => bin >= hertz) + 0.5) / frequencies.length);
}

/** One gradient with hard stops, which is cheaper to swap than an element for each label. */
function stripOf(labels: NearbyLabel[], span: Span, project: Project): string | undefined {
  const stops = labels.map(({ start, duration, label }) => {
    const [from, to] = [start, start + duration].map((second) => percent(fractionOf(second, span)));
    return `transparent 0 ${from}, ${classColor(project, label)} 0 ${to}`;
  });
  return stops.length ? `linear-gradient(to right, ${stops}, transparent 0)` : undefined;
}
