import type { Schemas } from "../../api/client";
import { orTooFew } from "../../quality/figures";
import {
  Card,
  type Column,
  capitalise,
  formatCount,
  formatPercent,
  plural,
  Stat,
  Stats,
  Table,
} from "../../ui";
import type { Report } from "../rounds";

type Agreement = Schemas["StrategyAgreement"];

const AGREEMENT_COLUMNS: Column<Agreement>[] = [
  { header: "Strategy", cell: ({ strategy }) => capitalise(strategy) },
  { header: "Flags", numeric: true, cell: ({ flags }) => formatCount(flags) },
  { header: "Answered", numeric: true, cell: ({ answered }) => formatCount(answered) },
  { header: "Changed", numeric: true, cell: ({ changed }) => formatCount(changed) },
  { header: "As suggested", numeric: true, cell: ({ agreed }) => formatCount(agreed) },
  {
    header: "Agreement",
    numeric: true,
    cell: ({ agreement }) => orTooFew(agreement, formatPercent),
  },
];

export function StrategyAgreement({ rows }: { rows: Agreement[] }) {
  return (
    <Card
      title="Experts' agreement with the suggestions"
      description="Readers tend to follow a suggestion that they see, so this alone proves little."
    >
      <Table
        label="Agreement by strategy"
        columns={AGREEMENT_COLUMNS}
        rows={rows}
        rowKey={({ strategy }) => strategy}
        empty={<p className="muted">This round flagged nothing.</p>}
      />
    </Card>
  );
}

const MODELS: Record<string, string> = { hamlet: "Hamlet", cnn: "Plain CNN", mlp: "MLP" };

export function Comparisons({ comparisons }: { comparisons: Schemas["ModelComparison"][] }) {
  const rows = comparisons.flatMap(({ model, unseen_patients, known_patients }) =>
    Object.entries({ Unseen: unseen_patients, Known: known_patients }).flatMap(
      ([patients, figures]) => (figures ? [{ model, patients, ...figures }] : []),
    ),
  );
  if (rows.length < 2) return null;
  return (
    <Card
      title="Models compared"
      description="With known patients, a model is tested on other sequences of the patients that it trained on."
    >
      <Table
        label="Accuracy by model"
        columns={[
          { header: "Model", cell: ({ model }) => MODELS[model] ?? model },
          { header: "Patients", cell: ({ patients }) => patients },
          { header: "Sequences", numeric: true, cell: (row) => formatCount(row.sequences) },
          { header: "Accuracy", numeric: true, cell: (row) => formatPercent(row.accuracy, 1) },
          {
            header: "Balanced accuracy",
            numeric: true,
            cell: (row) => formatPercent(row.balanced_accuracy, 1),
          },
        ]}
        rows={rows}
        rowKey={({ model, patients }) => model + patients}
      />
    </Card>
  );
}

export function Screen({ screen }: { screen: Schemas["Screen"] }) {
  return (
    <Card
      title="Binary screen"
      description={`It tells ${screen.set_aside} from the other classes, here on ${plural(screen.sequences, "sequence")}.`}
    >
      <Stats>
        <Stat
          label="Sensitivity"
          value={formatPercent(screen.sensitivity, 1)}
          hint="of the other classes let through"
        />
        <Stat
          label="Specificity"
          value={formatPercent(screen.specificity, 1)}
          hint={`of ${screen.set_aside} set aside`}
        />
      </Stats>
    </Card>
  );
}

export function Splits({ report }: { report: Report }) {
  const rows = [{ name: "Training", ...report.training_set }];
  if (report.test_set) rows.push({ name: "Test", ...report.test_set });
  const columns: Column<(typeof rows)[number]>[] = [
    { header: "Set", cell: ({ name }) => name },
    { header: "Patients", numeric: true, cell: (row) => formatCount(row.patients) },
    { header: "Sequences", numeric: true, cell: (row) => formatCount(row.sequences) },
    ...report.classes.map((header, index) => ({
      header,
      numeric: true,
      cell: (row: Schemas["SetSize"]) => formatCount(row.per_class[index]),
    })),
    { header: "Disagreements", numeric: true, cell: (row) => formatCount(row.disagreements) },
    { header: "Flags", numeric: true, cell: (row) => formatCount(row.flags) },
  ];
  return (
    <Card
      title="Sets"
      description={
        report.test_set ? "Split by patient." : "The project is too small to spare a test set."
      }
    >
      <Table label="Sizes of the sets" columns={columns} rows={rows} rowKey={({ name }) => name} />
    </Card>
  );
}
