import type { Data, Layout } from "plotly.js";
import { useState } from "react";
import type { Schemas } from "../../api/client";
import { Card, Chart, capitalise, Segmented, seriesColor } from "../../ui";
import { ChannelStopping } from "./ChannelStopping";

type Curve = Schemas["LearningCurve"];
type Measure = "loss" | "validation_loss" | "validation_accuracy";

function line(curve: Curve, measure: Measure, name: string): Data {
  return {
    type: "scatter",
    mode: "lines+markers",
    name,
    x: curve.points.map(({ epoch }) => epoch),
    y: curve.points.map((point) => point[measure]),
    marker: {
      size: curve.points.map(({ epoch }) => (epoch === curve.kept_epoch ? 11 : 0)),
      opacity: 1,
    },
  };
}

function CurveChart(props: { title: string; curve: Curve; data: Data[]; layout: Partial<Layout> }) {
  const { title, curve, data, layout } = props;
  const dtick = Math.ceil(curve.points.length / 10);
  const xaxis = { title: { text: "Epoch" }, dtick, zeroline: false, showgrid: false };
  return (
    <div>
      <h3>{title}</h3>
      <Chart
        label={`${title} by epoch`}
        height={230}
        data={data}
        layout={{ showlegend: true, hovermode: "x unified", xaxis, ...layout }}
      />
    </div>
  );
}

/** A small project spares no patients for validation, and then there is only the training loss. */
function isValidated(curve: Curve): boolean {
  return curve.points.some((point) => point.validation_loss !== null);
}

function CurveCharts({ curve }: { curve: Curve }) {
  const losses = [line(curve, "loss", "Training")];
  if (isValidated(curve)) losses.push(line(curve, "validation_loss", "Validation"));
  return (
    <>
      <CurveChart
        title={`Loss of the ${curve.part}`}
        curve={curve}
        data={losses}
        layout={{ yaxis: { hoverformat: ".3f" } }}
      />
      {isValidated(curve) && (
        <CurveChart
          title={`Accuracy of the ${curve.part}`}
          curve={curve}
          data={[line(curve, "validation_accuracy", "Validation")]}
          layout={{ colorway: [seriesColor(0)], yaxis: { range: [0, 1.05], tickformat: ".0%" } }}
        />
      )}
    </>
  );
}

export function LearningCurves({ curves }: { curves: Curve[] }) {
  const models = [...new Set(curves.map(({ model }) => model))];
  const [model, setModel] = useState("main");
  if (curves.length === 0) return null;
  const shown = curves.filter((curve) => curve.model === model);
  const validation = shown.some(isValidated)
    ? "Validation patients come out of the model's own training patients."
    : "No patients were set aside for validation.";
  return (
    <Card
      title="Learning curves"
      description={`The dot marks the epoch that was kept. ${validation}`}
      actions={
        models.length > 1 && (
          <Segmented
            label="Model"
            options={models.map((value) => ({ value, label: capitalise(value) }))}
            value={model}
            onChange={setModel}
          />
        )
      }
    >
      <div className="columns">
        {shown.map((curve) => (
          <CurveCharts key={curve.part} curve={curve} />
        ))}
      </div>
      {shown.map((curve) => (
        <ChannelStopping key={curve.part} curve={curve} />
      ))}
    </Card>
  );
}
