/** From the map's points to Plotly's traces. */

import type { Data } from "plotly.js";
import type { Schemas } from "../api/client";
import type { Project } from "../app/project";
import { classColor, plotText, seriesColor } from "../ui";

export type Point = Schemas["MapPoint"];
export type Colouring = "label" | "predicted" | "patient" | "rater";

const NONE = { label: "No label", predicted: "", patient: "", rater: "Not named" };
const NO_VALUE_COLOR = "#7d848c";
/** A longer legend would take the map's room. */
const MOST_IN_LEGEND = 12;

function symbolOf({ flagged, reference }: Point): string {
  if (flagged) return "x";
  return reference ? "diamond" : "circle";
}

function describe(point: Point): string {
  const parts = [
    `Patient ${point.patient}`,
    `${point.label ?? NONE.label}, predicted ${point.predicted}`,
    point.rater && `Rater ${point.rater}`,
    point.flagged && "Flagged",
    point.reference && "Reference",
  ];
  return parts.flatMap((part) => (part ? [plotText(part)] : [])).join("<br>");
}

/** A trace for each colour if a legend can name them all, and otherwise one for all points. */
export function tracesOf(points: Point[], colouring: Colouring, project: Project): Data[] {
  const byClass = colouring === "label" || colouring === "predicted";
  const present = new Set(points.map((point) => point[colouring]));
  const values = byClass
    ? [...project.classes, null].filter((value) => present.has(value))
    : [...present].sort();
  const colors = new Map(
    values.map((value, index) => {
      if (value === null) return [value, NO_VALUE_COLOR];
      return [value, byClass ? classColor(project, value) : seriesColor(index)];
    }),
  );
  const trace = (own: Point[], name?: string): Data => ({
    type: "scatter",
    mode: "markers",
    name: name && plotText(name),
    showlegend: name !== undefined,
    x: own.map(({ x }) => x),
    y: own.map(({ y }) => y),
    customdata: own.map(({ sequence_id }) => sequence_id),
    text: own.map(describe),
    hoverinfo: "text",
    marker: {
      color: own.map((point) => colors.get(point[colouring]) ?? NO_VALUE_COLOR),
      symbol: own.map(symbolOf),
      size: own.map(({ flagged }) => (flagged ? 11 : 7)),
      line: { width: 0 },
      opacity: 0.8,
    },
  });
  // The marked ones are drawn on top, and the legend shows the symbol of a trace's first point.
  const layer = ({ flagged, reference }: Point) => (flagged ? 2 : Number(reference));
  const layered = points.toSorted((a, b) => layer(a) - layer(b));
  if (values.length > MOST_IN_LEGEND) return [trace(layered)];
  return values.map((value) =>
    trace(
      layered.filter((point) => point[colouring] === value),
      value ?? NONE[colouring],
    ),
  );
}
