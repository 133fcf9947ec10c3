import { useState } from "react";
import { useProject } from "../app/project";
import {
  Badge,
  Card,
  Chart,
  type Column,
  formatCount,
  formatPercent,
  plotText,
  plural,
  Segmented,
  Table,
  token,
  useTheme,
} from "../ui";
import { countAdded, type Pass, type Report } from "./selfTrainings";

type HeldOut = "validation" | "test";

const HELD_OUT: { value: HeldOut; label: string }[] = [
  { value: "validation", label: "Validation" },
  { value: "test", label: "Test set" },
];

/** The project's classes, or those that it had when the report was made. */
function useClasses(report: Report): string[] {
  const project = useProject();
  return report.classes ?? project.classes;
}

function BeforeAndAfter(props: { report: Report; before: Pass; after: Pass; on: HeldOut }) {
  const { report, before, after, on } = props;
  const classes = useClasses(report);
  useTheme();
  const sides = [
    { name: "Before", pass: before, color: token("--line-strong") },
    { name: "After", pass: after, color: token("--accent") },
  ].map((side) => ({ ...side, shares: side.pass[on]?.sensitivity ?? [] }));
  const inWords = classes.map(
    (name, index) =>
      `${name} ${sides.map(({ shares }) => formatPercent(shares[index])).join(" to ")}`,
  );
  return (
    <Chart
      label={`Sensitivity before and after pass ${after.number}: ${inWords.join(", ")}`}
      data={sides.map(({ name, shares, color }) => ({
        type: "bar",
        name: `${name} pass ${after.number}`,
        x: classes.map(plotText),
        y: shares.map((share) => share ?? 0),
        text: shares.map((share) => formatPercent(share)),
        textposition: "outside",
        cliponaxis: false,
        hoverinfo: "skip",
        marker: { color },
      }))}
      layout={{
        bargap: 0.35,
        xaxis: { type: "category" },
        yaxis: { range: [0, 1.1], tickformat: ".0%", dtick: 0.25, title: { text: "Sensitivity" } },
      }}
    />
  );
}

function PassesTable({ report, on }: { report: Report; on: HeldOut }) {
  const classes = useClasses(report);
  const share = (header: string, of: (pass: Pass) => number | null | undefined): Column<Pass> => ({
    header,
    numeric: true,
    cell: (pass) => formatPercent(of(pass), 1),
  });
  const columns: Column<Pass>[] = [
    {
      header: "Pass",
      cell: ({ number }) => (
        <span className="row">
          {number || "People's labels alone"}
          {number === report.kept_pass && <Badge tone="good">Kept</Badge>}
        </span>
      ),
    },
    { header: "Labels added", numeric: true, cell: (pass) => formatCount(countAdded(pass)) },
    share("Balanced accuracy", (pass) => pass[on]?.balanced_accuracy),
    ...classes.map((name, index) => share(name, (pass) => pass[on]?.sensitivity[index])),
  ];
  return (
    <Table label="Passes" columns={columns} rows={report.passes} rowKey={({ number }) => number} />
  );
}

export function Passes({ report }: { report: Report }) {
  const [chosen, setChosen] = useState(String(Math.max(report.kept_pass, 1)));
  const [on, setOn] = useState<HeldOut>("validation");
  const before = report.passes[Number(chosen) - 1];
  const after = report.passes[Number(chosen)];
  if (!before || !after) return null;
  const options = report.passes
    .slice(1)
    .map(({ number }) => ({ value: String(number), label: `Pass ${number}` }));
  const role = on === "test" ? "They decide nothing." : "They decide which pass is kept.";
  return (
    <Card
      title="Sensitivity by class"
      description={`Against ${plural(after[on]?.sequences ?? 0, "held-out label")}. ${role}`}
      actions={
        after.test && <Segmented label="Held out" options={HELD_OUT} value={on} onChange={setOn} />
      }
    >
      {options.length > 1 && (
        <div className="row">
          <Segmented label="Pass" options={options} value={chosen} onChange={setChosen} />
        </div>
      )}
      <BeforeAndAfter report={report} before={before} after={after} on={on} />
      <PassesTable report={report} on={on} />
    </Card>
  );
}
