import { type Schemas, useApi } from "../api/client";
import { inProject, useProject } from "../app/project";
import {
  Badge,
  Card,
  ClassBadge,
  type Column,
  EmptyState,
  formatCount,
  formatPercent,
  Loaded,
  Page,
  plural,
  Stat,
  Stats,
  Table,
} from "../ui";
import { Differences, OverRounds } from "./charts";
import { type Estimate, figureStat, formatPoints, TOO_FEW } from "./figures";
import { Lookalikes } from "./Lookalikes";

type Reading = Schemas["OwnReading"];

function Consistency({ reading: { figures, rounds } }: { reading: Reading }) {
  const points = rounds.map(({ number, consistency }) => ({ number, ...consistency }));
  return (
    <Card
      title="Consistency"
      description="From the controls among your reviews. A round counts once you have read all that it asks of you."
    >
      <Stats>
        <Stat label="Answers" value={formatCount(figures.answers)} />
        <Stat label="Same on a repeat" {...figureStat(figures.consistency, "Needs more repeats")} />
        <Stat
          label="Right on gold"
          {...figureStat(figures.gold_accuracy, "Needs more gold sequences")}
        />
        <Stat
          label="Suggestion's pull, in points"
          {...figureStat(figures.pull, "Needs both blind and shown flags", formatPoints)}
        />
        <Stat
          label="Switched to the suggestion"
          {...figureStat(figures.switched, "Needs more blind answers")}
        />
      </Stats>
      <OverRounds label="Same on a repeat" points={points} />
    </Card>
  );
}

function Verdict({ difference: { low, high } }: { difference: Estimate }) {
  if (low <= 0 && high >= 0) return <span className="muted">No clear difference</span>;
  return <Badge tone="warning">{low > 0 ? "You over-call it" : "You under-call it"}</Badge>;
}

function Calls({ reading: { calls, compared } }: { reading: Reading }) {
  const { classes } = useProject();
  const title = "Against the panel";
  if (calls.length === 0) {
    return (
      <Card title={title}>
        <EmptyState title={TOO_FEW}>
          Once colleagues have read more of the sequences that you read, this shows the classes that
          you call more or less often than they do.
        </EmptyState>
      </Card>
    );
  }
  const columns: Column<Schemas["ClassCalls"]>[] = [
    { header: "Class", cell: (row) => <ClassBadge label={row.label} /> },
    { header: "You", numeric: true, cell: (row) => formatPercent(row.own_share) },
    { header: "The panel", numeric: true, cell: (row) => formatPercent(row.panel_share) },
    { header: "Verdict", cell: (row) => <Verdict difference={row.difference} /> },
  ];
  return (
    <Card
      title={title}
      description={`How often each class was given to the ${plural(compared, "sequence")} that you and your colleagues both read, with 95% intervals.`}
    >
      <div className="columns">
        <Differences
          label="Your calls against the panel's, by class"
          classes={classes}
          differences={calls.map((row) => row.difference)}
        />
        <Table label={title} columns={columns} rows={calls} rowKey={(row) => row.label} />
      </div>
    </Card>
  );
}

export function MyReadingPage() {
  const project = useProject();
  // The pairs are fixed as the page opens, so they must not come from an earlier visit.
  const reading = useApi("get", "/api/v1/projects/{name}/quality/my-reading", inProject(project), {
    gcTime: 0,
  });
  return (
    <Page title="My reading" description="What your own answers show. Other experts cannot see it.">
      <Loaded query={reading}>
        {(data) => (
          <>
            <Consistency reading={data} />
            <Calls reading={data} />
            <Lookalikes pairs={data.pairs} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
