import { ListPlus } from "lucide-react";
import type { Layout, PlotMouseEvent, PlotSelectionEvent } from "plotly.js";
import { useCallback, useMemo, useState } from "react";
import { Link } from "wouter";
import { api, bodyOf, type Schemas, useApi } from "../api/client";
import { useAction } from "../api/queries";
import { inProject, useProject } from "../app/project";
import { aboutSequence, sequencePath } from "../browse/paths";
import { SequenceThumbnail } from "../eeg/SequenceThumbnail";
import {
  Button,
  Card,
  Chart,
  ErrorNotice,
  formatClock,
  formatCount,
  Loaded,
  Notice,
  Page,
  plural,
  Segmented,
} from "../ui";
import { type Colouring, tracesOf } from "./traces";

type EmbeddingMap = Schemas["EmbeddingMap"];

const COLOURINGS = [
  { value: "label", label: "Label" },
  { value: "predicted", label: "Prediction" },
  { value: "patient", label: "Patient" },
  { value: "rater", label: "Rater" },
] as const;
const HEIGHT = 410;
// Plotly draws no lasso on axes that are fixed.
const AXIS = { showticklabels: false, showgrid: false, zeroline: false, fixedrange: false };
const LAYOUT: Partial<Layout> = {
  xaxis: AXIS,
  yaxis: AXIS,
  hovermode: "closest",
  dragmode: "lasso",
  legend: { itemsizing: "constant" },
};

function describe({ round, sequences, points }: EmbeddingMap): string {
  const model = round === null ? "the starter" : `round ${round}`;
  const shown =
    points.length < sequences
      ? `A sample of ${formatCount(points.length)} of the ${plural(sequences, "sequence")}, which favours flags and references,`
      : plural(sequences, "sequence");
  return `${shown} as ${model} sees them. A cross is a flag, and a diamond a reference.`;
}

function PointEeg({ sequenceId }: { sequenceId: number }) {
  const project = useProject();
  const path = "/api/v1/projects/{name}/sequences/{sequence_id}";
  return (
    <Loaded query={useApi("get", path, aboutSequence(project, sequenceId))}>
      {({ sequence, label, predicted }) => (
        <Card
          title="EEG"
          description={
            <>
              <Link href={sequencePath(project, sequence)}>
                {sequence.patient} at {formatClock(sequence.start)}
              </Link>
              . {label ? `Labelled ${label}` : "No label"}
              {predicted && `, predicted ${predicted}`}.
            </>
          }
        >
          <SequenceThumbnail project={project} sequence={sequence} height={HEIGHT} />
        </Card>
      )}
    </Loaded>
  );
}

function SendToReview({ sequenceIds }: { sequenceIds: number[] }) {
  const project = useProject();
  const send = useAction((sequence_ids: number[]) =>
    bodyOf(
      api.POST("/api/v1/projects/{name}/selections", {
        ...inProject(project),
        body: { sequence_ids },
      }),
    ),
  );
  const sent = send.variables === sequenceIds ? send.data : undefined;
  const hint = sequenceIds.length
    ? `${plural(sequenceIds.length, "sequence")} selected.`
    : "Drag around points to select them.";
  return (
    <>
      <ErrorNotice error={send.error} />
      <div className="row">
        <Button
          variant="primary"
          icon={ListPlus}
          busy={send.isPending}
          disabled={sequenceIds.length === 0 || sent !== undefined}
          onClick={() => send.mutate(sequenceIds)}
        >
          Send to review
        </Button>
        <span className="muted" role="status">
          {sent ? `Added ${plural(sent.queued, "sequence")} to the head of the queue.` : hint}
          {sent?.already_waiting ? ` ${formatCount(sent.already_waiting)} already waited.` : null}
        </span>
      </div>
    </>
  );
}

function Explorer({ map }: { map: EmbeddingMap }) {
  const project = useProject();
  const [colouring, setColouring] = useState<Colouring>("label");
  const [shownId, setShownId] = useState<number>();
  const [selected, setSelected] = useState<number[]>([]);
  const traces = useMemo(() => tracesOf(map.points, colouring, project), [map, colouring, project]);
  const show = useCallback(
    ({ points }: PlotMouseEvent) => setShownId(Number(points[0]?.customdata)),
    [],
  );
  const select = useCallback(
    (event?: PlotSelectionEvent) =>
      setSelected(event?.points.map(({ customdata }) => Number(customdata)) ?? []),
    [],
  );
  const recolour = (chosen: Colouring) => {
    setColouring(chosen);
    setSelected([]);
  };
  return (
    <div className="columns">
      <Card title="Embedding" description={describe(map)}>
        <div className="row">
          <Segmented label="Colour by" options={COLOURINGS} value={colouring} onChange={recolour} />
        </div>
        <SendToReview sequenceIds={selected} />
        <Chart
          label="A map of the sequences, on which the model takes near ones for alike"
          height={HEIGHT}
          data={traces}
          layout={LAYOUT}
          onClick={show}
          onSelect={select}
        />
      </Card>
      {shownId ? (
        <PointEeg key={shownId} sequenceId={shownId} />
      ) : (
        <Card title="EEG">
          <p className="muted">Click a point to see its EEG.</p>
        </Card>
      )}
    </div>
  );
}

export function MapPage() {
  const map = useApi("get", "/api/v1/projects/{name}/map", inProject(useProject()));
  return (
    <Page title="Map">
      <Loaded query={map}>
        {(loaded) =>
          loaded.points.length > 0 ? (
            <Explorer map={loaded} />
          ) : (
            <Notice>There is nothing to map yet. Launch a round first.</Notice>
          )
        }
      </Loaded>
    </Page>
  );
}
