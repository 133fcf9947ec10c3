import { Tags } from "lucide-react";
import { Link } from "wouter";
import { useApi } from "../api/client";
import { inProject, type Project, projectPath, useProject } from "../app/project";
import { useSession } from "../app/session";
import {
  Card,
  type Column,
  EmptyState,
  formatCount,
  formatDateTime,
  JobBadge,
  JobProgress,
  LinkButton,
  Loaded,
  Notice,
  Page,
  plural,
  Table,
} from "../ui";
import { STRATEGIES } from "./choices";
import { LaunchForm } from "./LaunchForm";
import { OutsideEmbeddings } from "./OutsideEmbeddings";
import { OutsideProbabilities } from "./OutsideProbabilities";
import { Predict } from "./Predict";
import { describeReading } from "./RoundSettingsCard";
import { type Round, useRounds } from "./rounds";
import { StartingModel } from "./StartingModel";

/** A round that asks for first labels has no report; its figures are on the project's front page. */
function reportPath(project: Project, { number, settings }: Round): string {
  return projectPath(project, settings.task === "label" ? "" : `rounds/${number}`);
}

function describeTask({ task, look_for, strategies = [] }: Round["settings"]): string {
  if (task === "label") return look_for ? `Look for ${look_for}` : "First labels";
  return `Wrong labels, by ${strategies.map((name) => STRATEGIES[name].label.toLowerCase()).join(", ")}`;
}

function RoundsTable({ rounds }: { rounds: Round[] }) {
  const project = useProject();
  const columns: Column<Round>[] = [
    {
      header: "Round",
      cell: (round) => <Link href={reportPath(project, round)}>Round {round.number}</Link>,
    },
    { header: "State", cell: ({ job }) => <JobBadge job={job} /> },
    { header: "Launched", cell: (round) => formatDateTime(round.created_at) },
    {
      header: "Task",
      cell: ({ settings }) => describeTask(settings),
    },
    { header: "Reading", cell: ({ settings }) => describeReading(settings) },
    {
      header: "Flags",
      numeric: true,
      cell: (round) => formatCount(round.finished_at ? round.flags : null),
    },
  ];
  const empty = <EmptyState title="No rounds yet">An admin launches the first one.</EmptyState>;
  return (
    <Card title="All rounds" description="Open one for its report.">
      <Table
        label="Rounds"
        columns={columns}
        rows={rounds}
        rowKey={({ number }) => number}
        empty={empty}
      />
    </Card>
  );
}

function Outcome({ round }: { round: Round }) {
  const project = useProject();
  if (round.job.state === "failed") {
    return (
      <Notice tone="danger">
        Round {round.number} failed, and changed nothing. {round.job.error}
      </Notice>
    );
  }
  if (round.job.state !== "done") return null;
  const asks = round.settings.task === "label";
  return (
    <Notice tone="good">
      Round {round.number} {asks ? "asked about" : "flagged"} {plural(round.flags, "sequence")}.{" "}
      <Link href={projectPath(project, "review")}>Review them</Link> or{" "}
      <Link href={reportPath(project, round)}>
        {asks ? "see how the model does" : "read its report"}
      </Link>
      .
    </Notice>
  );
}

function Launching() {
  const project = useProject();
  const { running, latest } = useRounds();
  const counts = useApi("get", "/api/v1/projects/{name}/counts", inProject(project));
  if (running) {
    return (
      <Card title={`Round ${running.number}`} description="It goes on if you leave this page.">
        <JobProgress job={running.job} cancellable />
      </Card>
    );
  }
  const toImport = (
    <LinkButton variant="primary" href={projectPath(project, "imports")}>
      Import recordings
    </LinkButton>
  );
  return (
    <Loaded query={counts}>
      {(known) =>
        known.sequences > 0 ? (
          <LaunchForm counts={known} latest={latest} />
        ) : (
          <Card>
            <EmptyState icon={Tags} title="No recordings yet" action={toImport}>
              A round asks for first labels or looks for wrong ones, so it needs EEG.
            </EmptyState>
          </Card>
        )
      }
    </Loaded>
  );
}

export function RoundsPage() {
  const isAdmin = useSession().user.role === "admin";
  return (
    <Page title="Rounds">
      <Loaded query={useRounds()}>
        {(rounds) =>
          isAdmin ? (
            <>
              {rounds[0] && <Outcome round={rounds[0]} />}
              <Launching />
              {rounds.length > 0 && <RoundsTable rounds={rounds} />}
              <div className="columns">
                <Predict />
                <OutsideProbabilities />
              </div>
              <div className="columns">
                <OutsideEmbeddings />
                {rounds.length === 0 && <StartingModel />}
              </div>
            </>
          ) : (
            <RoundsTable rounds={rounds} />
          )
        }
      </Loaded>
    </Page>
  );
}
