import { useQuery } from "@tanstack/react-query";
import { ZoomOut } from "lucide-react";
import { useMemo, useState } from "react";
import { useLocation } from "wouter";
import { api, bodyOf } from "../api/client";
import { type Project, useProject } from "../app/project";
import { timePath } from "../browse/paths";
import { CHAIN_TITLES, Heatmap } from "../eeg/Surroundings";
import { clamp, type Span } from "../eeg/signal/excerpt";
import { fractionOf } from "../eeg/signal/geometry";
import { decodeSpectrograms } from "../eeg/signal/spectrograms";
import { BandLegend, Bands, Ticks } from "../episodes/Bands";
import { ClassPaths } from "../episodes/ClassPaths";
import { percentOf } from "../episodes/placing";
import { formatLength, lengthOf, nameOf, overlap } from "../episodes/ranges";
import {
  Button,
  Card,
  ClassBadge,
  classColor,
  ErrorNotice,
  formatClock,
  formatDuration,
  formatProbability,
} from "../ui";
import { type Axis, locate, type Overview, peaksOf } from "./axis";
import styles from "./patient.module.css";
import { Burden, burdenScale, HOUR, Probabilities } from "./pictures";
import { type Pointing, Row, type Spot } from "./Row";

const COLUMNS = 720;
/** As many as the server computes. */
const SPECTROGRAM_COLUMNS = 480;
const SHORTEST_VIEW_SECONDS = 120;
/** A click finds a mark that is this share of the view away. */
const REACH = 0.004;

/** Without a span, of all the patient's EEG. */
export function spectrogramsQuery(project: Project, patient: string, span?: Span) {
  const query = { patient, start: span?.start, duration: span && lengthOf(span) };
  const params = { path: { name: project.name }, query };
  const path = "/api/v1/projects/{name}/patient-spectrograms";
  return {
    queryKey: ["patient-spectrograms", params],
    queryFn: () =>
      bodyOf(api.GET(path, { params, parseAs: "arrayBuffer" })).then(decodeSpectrograms),
    staleTime: 60_000,
    structuralSharing: false,
  };
}

interface PartProps extends Pointing {
  overview: Overview;
  axis: Axis;
}

function SpectrogramRows({ overview, zoom, ...pointing }: PartProps & { zoom?: Span }) {
  const { data, error } = useQuery(spectrogramsQuery(useProject(), overview.patient, zoom));
  return Object.entries(CHAIN_TITLES).map(([chain, name], index) => {
    const decibels = data?.chains.find((one) => one.name === chain)?.decibels;
    return (
      <Row key={chain} {...pointing} kind="spectrogram" name={name} label={`${name} spectrogram`}>
        {data && decibels && <Heatmap {...data} decibels={decibels} />}
        {index === 0 && <ErrorNotice error={error} />}
      </Row>
    );
  });
}

function EpisodeRow({ axis, ...pointing }: PartProps) {
  const { classes } = useProject();
  const { view } = pointing;
  const reach = REACH * lengthOf(view);
  // Of those within reach, the one that is drawn on top.
  const spotAt = (second: number): Spot => {
    const rank = (label: string | null) => (label === null ? -1 : classes.indexOf(label));
    const [found] = axis.episodes
      .filter((one) => overlap(one, { start: second - reach, stop: second + reach }) > 0)
      .sort((a, b) => rank(a.label) - rank(b.label));
    if (!found) return { second, text: "Unlabelled" };
    const atOnset = lengthOf(found) < 4 * reach;
    const text = `${nameOf(found)}, ${formatLength(found)}`;
    return { second: atOnset ? found.start : clamp(second, found.start, found.stop), text };
  };
  return (
    <Row {...pointing} kind="episodes" name="People's labels" label="Labels" spotAt={spotAt}>
      <ClassPaths {...view} ranges={axis.episodes} />
      <Bands kind="unreadable" spans={axis.episodes.filter((one) => !one.label)} whole={view} />
      <Bands kind="gap" spans={axis.gaps} whole={view} />
    </Row>
  );
}

function ProbabilityRow({ axis, label, ...pointing }: PartProps & { label: string }) {
  const project = useProject();
  const { view } = pointing;
  const peaks = useMemo(
    () => peaksOf(axis, label, project.window, view, COLUMNS),
    [axis, label, project.window, view],
  );
  const spotAt = (second: number): Spot => {
    const column = Math.floor(fractionOf(second, view) * COLUMNS);
    const reach = Math.round(REACH * COLUMNS);
    const [peak] = peaks
      .slice(Math.max(column - reach, 0), column + reach + 1)
      .filter((one) => one !== undefined)
      .sort((a, b) => b.probability - a.probability);
    if (!peak) return { second, text: "Not scored" };
    return { second: peak.second, text: `${label} ${formatProbability(peak.probability)}` };
  };
  const name = <ClassBadge label={label} />;
  return (
    <Row {...{ ...pointing, name, spotAt }} kind="probabilities" label={`Probability of ${label}`}>
      <Probabilities peaks={peaks} color={classColor(project, label)} />
    </Row>
  );
}

function BurdenRow({ overview, axis, seizure, ...pointing }: PartProps & { seizure: string }) {
  const project = useProject();
  // The hour's first labelled seizure, or else its likeliest window.
  const spotAt = (second: number): Spot => {
    const index = Math.min(Math.floor(second / HOUR), overview.hours.length - 1);
    const [hour, burden] = [
      { start: index * HOUR, stop: (index + 1) * HOUR },
      overview.hours[index],
    ];
    if (!burden) return { second };
    const first = axis.episodes.find((one) => one.label === seizure && overlap(one, hour) > 0);
    const likeliest = burden.predicted
      ? peaksOf(axis, seizure, project.window, hour, 1)[0]
      : undefined;
    const share = (part: number, whole: number) =>
      `${formatDuration(part)} of the ${formatDuration(whole)}`;
    return {
      second: first ? Math.max(first.start, hour.start) : (likeliest?.second ?? second),
      text: `Hour ${index + 1}: seizure in ${share(burden.seizure, burden.labelled)} labelled, and in ${share(burden.predicted, burden.scored)} scored`,
    };
  };
  const name = `0 to ${burdenScale(overview)} min`;
  return (
    <Row {...{ ...pointing, name, spotAt }} kind="burden" label="Seizure burden by hour">
      <Burden overview={overview} view={pointing.view} color={classColor(project, seizure)} />
    </Row>
  );
}

/** Spectrograms, labels, probabilities and seizure burden on one axis of time. */
export function PatientChart({ overview, axis }: { overview: Overview; axis: Axis }) {
  const project = useProject();
  const [, navigate] = useLocation();
  const [zoom, setZoom] = useState<Span>();
  const [spot, onPoint] = useState<Spot>();
  const view = useMemo(() => zoom ?? { start: 0, stop: overview.duration }, [zoom, overview]);
  const onOpen = (second: number) => navigate(timePath(project, locate(overview, second)));
  const onZoom = (span: Span) => {
    const length = Math.min(Math.max(lengthOf(span), SHORTEST_VIEW_SECONDS), overview.duration);
    const start = Math.min(span.start, overview.duration - length);
    setZoom({ start, stop: start + length });
  };
  const part = { overview, axis, view, onPoint, onOpen, onZoom };
  const place = spot && locate(overview, spot.second);
  const apart = lengthOf(view) / SPECTROGRAM_COLUMNS;
  return (
    <Card>
      <div className={`spread ${styles.readout}`}>
        {place ? (
          <span>
            Recording {place.id} at {formatClock(place.second)} <strong>{spot.text}</strong>
          </span>
        ) : (
          <span className="muted">Click to open the trace there. Drag to zoom in.</span>
        )}
        <span className="row">
          <BandLegend gap={axis.gaps} unreadable={axis.episodes.filter((one) => !one.label)} />
          <Button small icon={ZoomOut} disabled={!zoom} onClick={() => setZoom(undefined)}>
            Show all
          </Button>
        </span>
      </div>
      <div className={styles.chart}>
        <h2>
          Spectrograms{" "}
          <small>0.5 to 20 Hz{apart > 4 && `, from 4 s in every ${formatDuration(apart)}`}</small>
        </h2>
        <SpectrogramRows {...part} zoom={zoom} />
        <EpisodeRow {...part} />
        <h2>
          The model's probabilities{" "}
          <small>{axis.starts.length ? "the highest at each time" : "none yet"}</small>
        </h2>
        {axis.starts.length > 0 &&
          project.classes.map((label) => <ProbabilityRow key={label} {...part} label={label} />)}
        {overview.seizure_class && (
          <>
            <h2>
              Seizure burden by hour <small>solid: labelled; outlined: predicted</small>
            </h2>
            <BurdenRow {...part} seizure={overview.seizure_class} />
          </>
        )}
        <span />
        <Ticks whole={view} />
        <div className={styles.lines}>
          {overview.recordings
            .filter(({ offset }) => view.start < offset && offset < view.stop)
            .map(({ id, offset }) => (
              <i key={id} style={{ left: percentOf(offset, view) }} />
            ))}
          {spot && <b style={{ left: percentOf(spot.second, view) }} />}
        </div>
      </div>
    </Card>
  );
}
