import type { Data } from "plotly.js";
import { Chart, classColor, formatPercent, plotText, token, useTheme } from "../ui";
import { type Estimate, formatPoints, formatRange } from "./figures";

function errorBars(estimates: Estimate[], color: string) {
  return {
    type: "data" as const,
    array: estimates.map(({ value, high }) => high - value),
    arrayminus: estimates.map(({ value, low }) => value - low),
    color,
    thickness: 1.5,
    width: 4,
  };
}

interface OverRoundsProps {
  label: string;
  points: { number: number; estimate: Estimate | null | undefined }[];
}

/** A share with its interval, round by round. One point is no trend, so it takes two. */
export function OverRounds({ label, points }: OverRoundsProps) {
  useTheme();
  const known = points.flatMap(({ number, estimate }) => (estimate ? { number, ...estimate } : []));
  if (known.length < 2) return null;
  const trace: Data = {
    type: "scatter",
    mode: "lines+markers",
    x: known.map(({ number }) => `Round ${number}`),
    y: known.map(({ value }) => value),
    error_y: errorBars(known, token("--accent")),
    marker: { size: 8 },
    text: known.map((point) => `${formatPercent(point.value)} (${formatRange(point)})`),
    hoverinfo: "text",
  };
  const layout = {
    xaxis: { type: "category", showgrid: false },
    yaxis: { title: { text: label }, tickformat: ".0%", rangemode: "tozero" },
  } as const;
  return <Chart label={`${label}, by round`} height={220} data={[trace]} layout={layout} />;
}

interface DifferencesProps {
  label: string;
  classes: string[];
  differences: Estimate[];
}

/** For each class, a difference between shares on either side of zero. */
export function Differences({ label, classes, differences }: DifferencesProps) {
  useTheme();
  const reach = 1.1 * Math.max(0.05, ...differences.flatMap(({ low, high }) => [-low, high]));
  const trace: Data = {
    type: "scatter",
    mode: "markers",
    x: differences.map(({ value }) => value),
    y: classes.map(plotText),
    error_x: errorBars(differences, token("--ink-muted")),
    marker: { size: 12, color: classes.map((name) => classColor(classes, name)) },
    text: differences.map((d) => `${formatPoints(d.value)} (${formatRange(d, formatPoints)})`),
    hoverinfo: "text",
  };
  return (
    <Chart
      label={label}
      height={70 + 36 * classes.length}
      data={[trace]}
      layout={{
        xaxis: {
          range: [-reach, reach],
          tickformat: "+.0%",
          title: { text: "Less often ← you, against the panel → more often" },
        },
        yaxis: { type: "category", autorange: "reversed", showgrid: false, ticksuffix: "  " },
      }}
    />
  );
}

interface MatrixProps {
  label: string;
  /** Of the rows and of the columns alike. */
  names: string[];
  /** From 0 to 1; null stays blank. */
  cells: (number | null)[][];
  format: (value: number) => string;
  rowTitle?: string;
  columnTitle?: string;
}

/** With more rows than this, the numbers no longer fit their cells and show on hover only. */
const MOST_ROWS_WITH_TEXT = 12;

export function Matrix({ label, names, cells, format, rowTitle, columnTitle }: MatrixProps) {
  useTheme();
  const ticks = names.map(plotText);
  const known = cells.flatMap((row, y) =>
    row.flatMap((value, x) => (value === null ? [] : { x, y, value })),
  );
  const annotations = known.map(({ x, y, value }) => ({
    x,
    y,
    text: format(value),
    showarrow: false,
    font: { color: token(value > 0.6 ? "--on-accent" : "--ink") },
  }));
  const axis = { type: "category", showgrid: false, ticks: "", dtick: 1 } as const;
  const trace: Data = {
    type: "heatmap",
    x: ticks,
    y: ticks,
    z: cells,
    zmin: 0,
    zmax: 1,
    xgap: 2,
    ygap: 2,
    showscale: false,
    hoverongaps: false,
    colorscale: [
      [0, token("--surface-sunken")],
      [1, token("--accent")],
    ],
    hovertemplate: "%{y} and %{x}: %{z:.2f}<extra></extra>",
  };
  return (
    <Chart
      label={label}
      height={Math.max(280, 100 + 20 * names.length)}
      data={[trace]}
      layout={{
        annotations: names.length <= MOST_ROWS_WITH_TEXT ? annotations : [],
        xaxis: { ...axis, title: { text: columnTitle } },
        yaxis: { ...axis, title: { text: rowTitle }, autorange: "reversed" },
      }}
    />
  );
}
