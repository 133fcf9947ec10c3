import { useState } from "react";
import type { Schemas } from "../../api/client";
import { Card, type Column, formatCount, formatPercent, Segmented, Table } from "../../ui";
import { Confusion } from "./charts";

interface Pair {
  value: string;
  label: string;
  before: Schemas["Performance"];
  after: Schemas["Performance"];
}

const COLUMNS: Column<Pair>[] = [
  { header: "Judged on", cell: ({ label }) => label },
  { header: "Sequences", numeric: true, cell: ({ after }) => formatCount(after.sequences) },
  {
    header: "Accuracy before",
    numeric: true,
    cell: ({ before }) => formatPercent(before.accuracy, 1),
  },
  {
    header: "Accuracy after",
    numeric: true,
    cell: ({ after }) => formatPercent(after.accuracy, 1),
  },
  {
    header: "Balanced before",
    numeric: true,
    cell: ({ before }) => formatPercent(before.balanced_accuracy, 1),
  },
  {
    header: "Balanced after",
    numeric: true,
    cell: ({ after }) => formatPercent(after.balanced_accuracy, 1),
  },
];

interface RelabellingProps {
  classes: string[];
  relabelling: Schemas["Relabelling"];
}

export function Relabelling({ classes, relabelling }: RelabellingProps) {
  const { before, after, before_reread, after_reread, previous_round } = relabelling;
  const all: Pair = { value: "all", label: "All evaluated", before, after };
  const pairs = [all];
  if (before_reread && after_reread) {
    pairs.push({
      value: "reread",
      label: "Re-read only",
      before: before_reread,
      after: after_reread,
    });
  }
  const [choice, setChoice] = useState("all");
  const shown = pairs.find(({ value }) => value === choice) ?? all;
  return (
    <Card
      title="Before and after relabelling"
      description={`Round ${previous_round}'s model and labels, then this round's. Figures on re-read sequences flatter, since experts saw the suggestion.`}
    >
      <Table
        label="Accuracy before and after"
        columns={COLUMNS}
        rows={pairs}
        rowKey={({ value }) => value}
      />
      {pairs.length > 1 && (
        <Segmented
          label="Sequences in the matrices"
          options={pairs}
          value={choice}
          onChange={setChoice}
        />
      )}
      <div className="columns">
        <div>
          <h3>Before</h3>
          <Confusion label="Confusion matrix before" classes={classes} performance={shown.before} />
        </div>
        <div>
          <h3>After</h3>
          <Confusion label="Confusion matrix after" classes={classes} performance={shown.after} />
        </div>
      </div>
    </Card>
  );
}
