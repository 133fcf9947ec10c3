import type { Data } from "plotly.js";
import { Chart } from "./Chart";
import { plotText } from "./plotly";
import { token, useTheme } from "./theme";

interface MatrixProps {
  label: string;
  /** Of the rows and of the columns alike. */
  names: string[];
  /** The shades, from 0 to 1; null stays blank. */
  cells: (number | null)[][];
  /** What a cell says. */
  format: (value: number, row: number, column: number) => string;
  rowTitle?: string;
  columnTitle?: string;
}

/** With more rows than this, the numbers no longer fit their cells and show on hover only. */
const MOST_ROWS_WITH_TEXT = 12;
const DARK_SHADE = 0.65;

/** A square table of shaded numbers, such as a confusion matrix. */
export function Matrix({ label, names, cells, format, rowTitle, columnTitle }: MatrixProps) {
  useTheme();
  const ticks = names.map(plotText);
  const [ink, inkOnDark] = [token("--ink"), token("--on-accent")];
  const annotations = cells.flatMap((row, y) =>
    row.flatMap((value, x) => {
      if (value === null) return [];
      const font = { color: value > DARK_SHADE ? inkOnDark : ink };
      return { x, y, text: format(value, y, x), showarrow: false, font };
    }),
  );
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
      height={Math.max(300, 100 + 20 * names.length)}
      data={[trace]}
      layout={{
        annotations: names.length <= MOST_ROWS_WITH_TEXT ? annotations : [],
        xaxis: { ...axis, title: { text: columnTitle } },
        yaxis: { ...axis, title: { text: rowTitle }, autorange: "reversed" },
      }}
    />
  );
}
