import type { Schemas } from "../../api/client";
import { Card, Chart, formatPercent, plural } from "../../ui";
import type { Report } from "../rounds";

function line(name: string, bins: Schemas["ReliabilityBin"][]) {
  return {
    type: "scatter" as const,
    mode: "lines+markers" as const,
    name,
    x: bins.map((bin) => bin.stated),
    y: bins.map((bin) => bin.observed),
    text: bins.map(
      (bin) =>
        `${formatPercent(bin.stated)} stated, ${formatPercent(bin.observed)} right, of ${plural(bin.sequences, "sequence")}`,
    ),
    hoverinfo: "text" as const,
    cliponaxis: false,
  };
}

/** Stated probabilities against how often they came true. Rounds of 0.1.0 may have neither line. */
export function Reliability({ report }: { report: Report }) {
  const lines = [
    line("Predictions, against the labels", report.reliability),
    line("Suggestions, against the experts' answers", report.flag_reliability),
  ].filter(({ x }) => x.length > 0);
  if (lines.length === 0) return null;
  const axis = { range: [0, 1], tickformat: ".0%", dtick: 0.25 };
  return (
    <Card
      title="Reliability"
      description="Is a probability of 80% right eight times in ten? Below the diagonal, the model is too sure. Wrong labels pull the predictions' line down; the suggestions' line appears once experts have answered 10 flags."
    >
      <Chart
        label={`Reliability. ${lines.map(({ name, text }) => `${name}: ${text.join("; ")}`).join(". ")}`}
        height={340}
        data={[
          ...lines,
          {
            type: "scatter",
            mode: "lines",
            name: "As sure as it is right",
            x: [0, 1],
            y: [0, 1],
            line: { dash: "dot", width: 1, color: "gray" },
            hoverinfo: "skip",
          },
        ]}
        layout={{
          showlegend: true,
          xaxis: { ...axis, title: { text: "Stated probability" } },
          yaxis: { ...axis, title: { text: "Right" } },
        }}
      />
    </Card>
  );
}
