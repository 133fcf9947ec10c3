import type { Schemas } from "../../api/client";
import { useProject } from "../../app/project";
import { Chart, classColor, formatCount, formatPercent, Matrix, plotText } from "../../ui";

interface ShareByClassProps {
  label: string;
  classes: string[];
  /** Null where a class has nothing to count. */
  shares: (number | null)[];
}

/** A bar for each class, on an axis from 0 to 100%. */
export function ShareByClass({ label, classes, shares }: ShareByClassProps) {
  const project = useProject();
  return (
    <Chart
      label={`${label}: ${classes.map((name, index) => `${name} ${formatPercent(shares[index])}`).join(", ")}`}
      height={300}
      data={[
        {
          type: "bar",
          x: classes.map(plotText),
          y: shares.map((share) => share ?? 0),
          text: shares.map((share) => formatPercent(share)),
          textposition: "outside",
          cliponaxis: false,
          hoverinfo: "skip",
          marker: { color: classes.map((name) => classColor(project, name)) },
        },
      ]}
      layout={{
        bargap: 0.45,
        margin: { t: 22 },
        xaxis: { type: "category" },
        yaxis: { range: [0, 1.005], tickformat: ".0%", dtick: 0.25 },
      }}
    />
  );
}

interface ConfusionProps {
  label: string;
  classes: string[];
  performance: Schemas["Performance"];
}

/** Counts, shaded by their share of the row so that a rare class shows as clearly as a common one. */
export function Confusion({ label, classes, performance: { confusion } }: ConfusionProps) {
  const shares = confusion.map((row) => {
    const total = row.reduce((sum, count) => sum + count, 0);
    return row.map((count) => (total ? count / total : 0));
  });
  return (
    <Matrix
      label={label}
      names={classes}
      cells={shares}
      format={(_, row, column) => formatCount(confusion[row]?.[column])}
      rowTitle="Label"
      columnTitle="Predicted"
    />
  );
}
