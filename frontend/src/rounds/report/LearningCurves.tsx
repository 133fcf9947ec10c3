import type { Data } from "plotly.js";
import { useState } from "react";
import type { Schemas } from "../../api/client";
import { Card, Chart, capitalise, Segmented, seriesColor } from "../../ui";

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

function CurveCharts({ curve }: { curve: Curve }) {
  const isValidated = curve.points.some((point) => point.validation_loss !== null);
  const shared = {
    showlegend: true,
    hovermode: "x unified",
    xaxis: {
      title: { text: "Epoch" },
      dtick: Math.ceil(curve.points.length / 10),
      zeroline: false,
      showgrid: false,
    },
  } as const;
  const losses = [line(curve, "loss", "Training")];
  if (isValidated) losses.push(line(curve, "validation_loss", "Validation"));
  return (
    <div className="stack">
      <h3>{capitalise(curve.part)}</h3>
      <div className="columns">
        <Chart
          label={`Loss of the ${curve.part} by epoch`}
          height={230}
          data={losses}
          layout={{
            ...shared,
            yaxis: { title: { text: "Loss" }, rangemode: "tozero", hoverformat: ".3f" },
          }}
        />
        {isValidated && (
          <Chart
            label={`Validation accuracy of the ${curve.part} by epoch`}
            height={230}
            data={[line(curve, "validation_accuracy", "Validation")]}
            layout={{
              ...shared,
              colorway: [seriesColor(0)],
              yaxis: { title: { text: "Accuracy" }, range: [0, 1.05], tickformat: ".0%" },
            }}
          />
        )}
      </div>
    </div>
  );
}

export function LearningCurves({ curves }: { curves: Curve[] }) {
  const models = [...new Set(curves.map(({ model }) => model))];
  const [model, setModel] = useState("main");
  if (curves.length === 0) return null;
  return (
    <Card
      title="Learning curves"
      description="The dot marks the epoch that was kept. Validation patients come out of the model's own training patients."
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
      {curves
        .filter((curve) => curve.model === model)
        .map((curve) => (
          <CurveCharts key={curve.part} curve={curve} />
        ))}
    </Card>
  );
}
