import { api, type Schemas } from "../api/client";
import { useAction } from "../api/queries";
import { inProject, useProject } from "../app/project";
import { useSession } from "../app/session";
import { formatRange, TooFew } from "../quality/figures";
import {
  Card,
  Checkbox,
  ClassBadge,
  type Column,
  Disclosure,
  ErrorNotice,
  formatCount,
  formatPercent,
  formatProbability,
  Notice,
  plural,
  Stat,
  Stats,
  Table,
} from "../ui";
import { Accepting } from "./Accepting";
import { type FirstLabels, useFirstLabels } from "./firstLabels";

type Round = Schemas["AskingRound"];

const CLASS_COLUMNS: Column<Schemas["PredictedClass"]>[] = [
  { header: "Predicted class", cell: ({ label }) => <ClassBadge label={label} /> },
  { header: "Sequences", numeric: true, cell: ({ sequences }) => formatCount(sequences) },
  {
    header: "Estimated to be right",
    numeric: true,
    cell: ({ precision }) =>
      precision ? (
        <>
          {formatProbability(precision.value)}{" "}
          <small className="muted">({formatRange(precision, formatProbability)})</small>
        </>
      ) : (
        <TooFew />
      ),
  },
];

const ROUND_COLUMNS: Column<Round>[] = [
  { header: "Round", cell: ({ number }) => number },
  {
    header: "Answered",
    numeric: true,
    cell: ({ answered, asked }) => `${formatCount(answered)} of ${formatCount(asked)}`,
  },
  { header: "As the model predicted", numeric: true, cell: ({ agreed }) => formatCount(agreed) },
  { header: "Predictions changed", numeric: true, cell: ({ changed }) => formatCount(changed) },
];

const FOUND_COLUMN: Column<Round> = {
  header: "Found",
  numeric: true,
  cell: ({ found, look_for }) => `${formatCount(found)} ${look_for ?? ""}`,
};

function Headline({ figures }: { figures: FirstLabels }) {
  const { rounds, accuracy, answers_pay, suspect_agreement } = figures;
  const tested = rounds.filter(({ agreed }) => agreed !== null);
  const total = (count: (round: Round) => number) =>
    tested.reduce((sum, round) => sum + count(round), 0);
  const answered = total((round) => round.answered);
  const learnt = rounds.findLast(({ changed }) => changed !== null);
  const agreed = total((round) => round.agreed ?? 0);
  const stats = (
    <Stats>
      <Stat
        label="Right on the unlabelled rest"
        value={accuracy ? `About ${formatProbability(accuracy.value)}` : <TooFew />}
        hint={accuracy ? formatRange(accuracy, formatProbability) : "Needs 20 answers"}
      />
      <Stat
        label="Right on what it asked"
        value={formatPercent(answered ? agreed / answered : null)}
        hint={`of ${plural(answered, "answer")}, mostly to its hardest cases`}
      />
      <Stat
        label="Do more answers pay?"
        value={answers_pay === null ? "Too early to say" : answers_pay ? "Yes" : "Hardly"}
        hint={
          learnt && `Round ${learnt.number} changed ${plural(learnt.changed ?? 0, "prediction")}`
        }
      />
    </Stats>
  );
  return (
    <>
      {stats}
      {suspect_agreement && (
        <Notice tone="warning">
          Nearly every answer agreed with the model, even on its hardest cases. If the experts just
          went along with its suggestions, these figures are too high. A blind round will tell.
        </Notice>
      )}
    </>
  );
}

function KeepAsking({ value }: { value: boolean }) {
  const project = useProject();
  const change = useAction((keep_asking: boolean) =>
    api.PATCH("/api/v1/projects/{name}/first-labels", {
      ...inProject(project),
      body: { keep_asking },
    }),
  );
  return (
    <>
      <Checkbox
        label="Start the next round by itself when the queue runs low"
        value={change.isPending ? change.variables : value}
        onChange={change.mutate}
      />
      <ErrorNotice error={change.error} />
    </>
  );
}

/** How good the model of the first labels is. Shows nothing before such a round. */
export function FirstLabelsPanel() {
  const isAdmin = useSession().user.role === "admin";
  const { data: figures, error } = useFirstLabels();
  if (!figures?.rounds.length) return <ErrorNotice error={error} />;
  const { rounds, classes } = figures;
  // Once a correcting round has replaced the model, only the rounds' tallies remain.
  const isCurrent = classes.length > 0;
  const predicted = classes.filter(({ sequences }) => sequences > 0);
  const columns = rounds.some(({ look_for }) => look_for)
    ? [...ROUND_COLUMNS, FOUND_COLUMN]
    : ROUND_COLUMNS;
  return (
    <>
      <Card
        title="First labels"
        description="The model is judged only by answers that were given before it learnt them. The ranges are 90% intervals."
      >
        {isCurrent && <Headline figures={figures} />}
        {predicted.length > 0 && (
          <Table
            label="Predictions for the unlabelled sequences"
            columns={CLASS_COLUMNS}
            rows={predicted}
            rowKey={({ label }) => label}
          />
        )}
        <Disclosure summary="Round by round" open={columns.includes(FOUND_COLUMN)}>
          <Table
            label="Rounds of first labels"
            columns={columns}
            rows={rounds.toReversed()}
            rowKey={({ number }) => number}
            pageSize={10}
          />
        </Disclosure>
        {isAdmin && isCurrent && <KeepAsking value={figures.keep_asking} />}
      </Card>
      {isAdmin && <Accepting offers={figures.acceptable} />}
    </>
  );
}
