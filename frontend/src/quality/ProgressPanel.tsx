import { FileText } from "lucide-react";
import { type Schemas, useApi } from "../api/client";
import { inProject, useProject } from "../app/project";
import { useSession } from "../app/session";
import {
  Card,
  type Column,
  ErrorNotice,
  formatCount,
  formatDuration,
  LinkButton,
  Notice,
  plural,
  Stat,
  Stats,
  Table,
} from "../ui";
import { OverRounds } from "./charts";
import { FigureCell, figureStat, formatRange, orTooFew, TooFew } from "./figures";

type Figures = Schemas["RoundFigures"];
type ShownRound = Schemas["RoundProgress"] & { figures: Figures };

const RATER_CHECKS = {
  "second-rater": "The readers' own errors are taken out, as measured by second readers.",
  gold: "The readers' own errors are taken out, as measured on gold sequences.",
  none:
    "The readers' own errors count against the labels and the model, so the truth is likely " +
    "better and the intervals are wide. Two raters or gold sequences would measure them.",
};

const ofCount = (total: number) => (share: number) => formatCount(share * total);

function nextYield({ next_flags: flags, next_yield: { estimate } }: Figures) {
  if (!estimate) return { value: <TooFew />, hint: "Needs more answered flags" };
  if (flags === 0) return { value: "None", hint: "The model doubts no other label" };
  const count = ofCount(flags);
  return {
    value: `About ${count(estimate.value)}`,
    hint: `${formatRange(estimate, count)} changes from ${plural(flags, "flag")}`,
  };
}

function Latest({ round: { figures, labelled, random_controls } }: { round: ShownRound }) {
  const needs = random_controls
    ? "Needs more random controls read"
    : "Needs a round with a random sample";
  const remaining = figureStat(figures.remaining_error, needs);
  const wrong = figures.remaining_error.estimate;
  return (
    <Stats>
      <Stat
        label="Labels changed"
        value={formatCount(figures.changed)}
        hint={`of ${formatCount(figures.answered)} answered`}
      />
      <Stat
        label="Still wrong"
        value={remaining.value}
        hint={wrong ? `${formatRange(wrong, ofCount(labelled))} labels` : remaining.hint}
      />
      <Stat
        label="Corrections an hour"
        value={orTooFew(figures.corrections_per_hour, formatCount)}
        hint={`in ${formatDuration(figures.expert_hours * 3600)} of expert time`}
      />
      <Stat label="Another round would change" {...nextYield(figures)} />
    </Stats>
  );
}

const COLUMNS: Column<ShownRound>[] = [
  { header: "Round", cell: (round) => round.number },
  { header: "Answered", numeric: true, cell: ({ figures }) => formatCount(figures.answered) },
  { header: "Changed", numeric: true, cell: ({ figures }) => formatCount(figures.changed) },
  {
    header: "Corrections an hour",
    numeric: true,
    cell: ({ figures }) => orTooFew(figures.corrections_per_hour, formatCount),
  },
  {
    header: "Still wrong",
    numeric: true,
    cell: ({ figures }) => <FigureCell figure={figures.remaining_error} />,
  },
  {
    header: "Model's accuracy",
    numeric: true,
    cell: ({ figures }) => <FigureCell figure={figures.model_accuracy} />,
  },
  {
    header: "Expected yield of the next",
    numeric: true,
    cell: ({ figures }) => <FigureCell figure={figures.next_yield} />,
  },
];

function Rounds({ rounds, latest }: { rounds: ShownRound[]; latest: ShownRound }) {
  const points = rounds.map(({ number, figures }) => ({
    number,
    estimate: figures.remaining_error.estimate,
  }));
  return (
    <>
      <Latest round={latest} />
      <OverRounds label="Labels still wrong" points={points} />
      <Table label="Round by round" columns={COLUMNS} rows={rounds} rowKey={(row) => row.number} />
      {latest.figures.remaining_error.estimate && (
        <small className="muted">
          From a random sample that was read blind, with 95% intervals.{" "}
          {RATER_CHECKS[latest.figures.rater_check ?? "none"]}
        </small>
      )}
    </>
  );
}

export function ReportButton() {
  const { name } = useProject();
  return (
    <LinkButton href={`/api/v1/projects/${encodeURI(name)}/report`} download icon={FileText}>
      Data-set report
    </LinkButton>
  );
}

/** What the rounds have changed and what is left. Shows nothing before the first round. */
export function ProgressPanel() {
  const project = useProject();
  const { role } = useSession().user;
  const { data, error } = useApi(
    "get",
    "/api/v1/projects/{name}/quality/rounds",
    inProject(project),
  );
  if (!data?.length) return <ErrorNotice error={error} />;
  const shown = data.filter((round): round is ShownRound => round.figures !== null);
  const withheld = data.find((round) => round.figures === null);
  // A round that has only just opened has nothing to say yet.
  const latest = shown.findLast((round) => round.figures.answered > 0) ?? shown.at(-1);
  return (
    <Card
      title="When to stop"
      description={latest && `As of round ${latest.number}.`}
      actions={role !== "expert" && <ReportButton />}
    >
      {withheld && (
        <Notice>
          The figures of round {withheld.number} follow your colleagues' answers, so they are hidden
          until you have given your own.
        </Notice>
      )}
      {latest && <Rounds rounds={shown} latest={latest} />}
    </Card>
  );
}
