import { Card, formatCount, formatDuration, formatPercent, plural, Stat, Stats } from "../../ui";
import type { Report, Round } from "../rounds";

const SOURCES: Record<Report["evaluation"], string> = {
  test: "test patients, on whom no model trained",
  "out-of-fold": "patients that each fold's model left out",
  "in-sample": "the patients that the model trained on, which flatters it",
};

export function Summary({ round, report }: { round: Round; report: Report }) {
  const { performance, out_of_fold, blind, training_set, test_set } = report;
  const disagreements = training_set.disagreements + (test_set?.disagreements ?? 0);
  return (
    <Card>
      <Stats>
        <Stat
          label="Flags"
          value={formatCount(round.flags)}
          hint={`of ${plural(disagreements, "disagreement")}`}
        />
        <Stat
          label="Accuracy"
          value={formatPercent(performance.accuracy, 1)}
          hint={`on ${plural(performance.sequences, "sequence")}`}
        />
        <Stat
          label="Balanced accuracy"
          value={formatPercent(performance.balanced_accuracy, 1)}
          hint="mean over the classes"
        />
        {out_of_fold && report.evaluation !== "out-of-fold" && (
          <Stat
            label="Out-of-fold accuracy"
            value={formatPercent(out_of_fold.accuracy, 1)}
            hint={`on ${plural(out_of_fold.sequences, "training sequence")}`}
          />
        )}
        <Stat
          label="Blind accuracy"
          value={formatPercent(blind?.accuracy, 1)}
          hint={
            blind ? `on ${plural(blind.sequences, "random control")}` : "too few random controls"
          }
        />
        <Stat
          label="Time taken"
          value={formatDuration(report.seconds)}
          hint={`started from ${report.started_from}`}
        />
      </Stats>
      <small>
        Accuracy comes from {SOURCES[report.evaluation]}. It is agreement with the labels, which
        hold errors of their own. Blind accuracy is agreement with experts who did not see the
        model's answer.
      </small>
    </Card>
  );
}
