import { Download } from "lucide-react";
import { useParams } from "wouter";
import { useApi } from "../../api/client";
import { projectPath, useProject } from "../../app/project";
import { useSession } from "../../app/session";
import {
  Card,
  formatDateTime,
  JobProgress,
  LinkButton,
  Loaded,
  Notice,
  Page,
  Warnings,
} from "../../ui";
import { RoundSettingsCard } from "../RoundSettingsCard";
import type { Report, Round } from "../rounds";
import { Confusion, ShareByClass } from "./charts";
import { Gallery } from "./Gallery";
import { LearningCurves } from "./LearningCurves";
import { Relabelling } from "./Relabelling";
import { Reliability } from "./Reliability";
import { Summary } from "./Summary";
import { Comparisons, Screen, Splits, StrategyAgreement } from "./tables";

function Sections({ round, report }: { round: Round; report: Report }) {
  const { classes, performance } = report;
  const interpretability = classes.map(
    (name) => report.interpretability.find(({ label }) => label === name)?.share ?? null,
  );
  return (
    <>
      <Warnings warnings={report.warnings} />
      <Summary round={round} report={report} />
      <div className="columns">
        <Card
          title="Sensitivity"
          description="Of each class's sequences, those that the model calls the same."
        >
          <ShareByClass label="Sensitivity" classes={classes} shares={performance.sensitivity} />
        </Card>
        <Card title="Confusion matrix" description="Sequences, shaded by their share of the row.">
          <Confusion label="Confusion matrix" classes={classes} performance={performance} />
        </Card>
      </div>
      <Reliability report={report} />
      <StrategyAgreement rows={report.strategy_agreement} />
      {report.relabelling && <Relabelling classes={classes} relabelling={report.relabelling} />}
      <Comparisons comparisons={report.comparisons} />
      {report.screen && <Screen screen={report.screen} />}
      <Gallery number={round.number}>
        <Card
          title="Interpretability"
          description="Of up to 16 references that weigh most for a class, those that belong to it."
        >
          <ShareByClass label="Interpretability" classes={classes} shares={interpretability} />
        </Card>
      </Gallery>
      <LearningCurves curves={report.learning_curves} />
      <Splits report={report} />
    </>
  );
}

function Finished({ round }: { round: Round }) {
  const params = { path: { name: useProject().name, number: round.number } };
  const report = useApi("get", "/api/v1/projects/{name}/rounds/{number}/report", { params });
  return <Loaded query={report}>{(data) => <Sections round={round} report={data} />}</Loaded>;
}

function Unfinished({ round: { job } }: { round: Round }) {
  const isAdmin = useSession().user.role === "admin";
  if (job.state === "cancelled")
    return <Notice>This round was cancelled, so it has no report.</Notice>;
  if (job.state === "failed") return <Notice tone="danger">{job.error}</Notice>;
  // Only admins may follow a job.
  if (!isAdmin) return <Notice>This round is under way. Its report will be here.</Notice>;
  return (
    <Card>
      <JobProgress job={job} cancellable />
    </Card>
  );
}

export function ReportPage() {
  const project = useProject();
  const number = Number(useParams().number);
  const params = { path: { name: project.name, number } };
  const query = useApi("get", "/api/v1/projects/{name}/rounds/{number}", { params });
  const finishedAt = query.data?.finished_at;
  const download = (
    <LinkButton
      download
      icon={Download}
      href={`/api/v1${projectPath(project, `rounds/${number}/report`)}`}
    >
      Report as JSON
    </LinkButton>
  );
  return (
    <Page
      title={`Round ${number}`}
      description={finishedAt && `Finished ${formatDateTime(finishedAt)}`}
      actions={finishedAt && download}
    >
      <Loaded query={query}>
        {(round) => (
          <>
            {finishedAt ? <Finished round={round} /> : <Unfinished round={round} />}
            <RoundSettingsCard settings={round.settings} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
