import type { Data } from "plotly.js";
import { useProject } from "../app/project";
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
  const project = useProject();
  useTheme();
  const reach = 1.1 * Math.max(0.05, ...differences.flatMap(({ low, high }) => [-low, high]));
  const trace: Data = {
    type: "scatter",
    mode: "markers",
    x: differences.map(({ value }) => value),
    y: classes.map(plotText),
    error_x: errorBars(differences, token("--ink-muted")),
    marker: { size: 12, color: classes.map((name) => classColor(project, name)) },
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
