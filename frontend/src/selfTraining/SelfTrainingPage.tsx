import { Link, useSearchParams } from "wouter";
import { useApi } from "../api/client";
import { isOpen } from "../api/jobs";
import { inProject, projectPath, useProject } from "../app/project";
import { useSession } from "../app/session";
import { EventScores } from "../browse/EventScores";
import { Predict } from "../rounds/Predict";
import {
  Badge,
  Card,
  type Column,
  EmptyState,
  formatCount,
  formatDateTime,
  JobBadge,
  JobProgress,
  Loaded,
  Notice,
  Page,
  Table,
  Warnings,
} from "../ui";
import { Batch } from "./Batch";
import { LaunchForm } from "./LaunchForm";
import { Passes } from "./Passes";
import { describeScheme, type SelfTraining } from "./selfTrainings";

function Results({ training }: { training: SelfTraining }) {
  const { report } = training;
  if (!report) return <Batch training={training} />;
  return (
    <>
      <Batch training={training} />
      <Warnings warnings={report.warnings} />
      <Passes report={report} />
      <EventScores title="The kept model's events, held out" scores={report.events} />
    </>
  );
}

function AllSelfTrainings({ trainings }: { trainings: SelfTraining[] }) {
  const project = useProject();
  const columns: Column<SelfTraining>[] = [
    {
      header: "Self-training",
      cell: ({ number, job }) =>
        job.state === "done" ? (
          <Link href={projectPath(project, `self-training?number=${number}`)}>
            Self-training {number}
          </Link>
        ) : (
          `Self-training ${number}`
        ),
    },
    {
      header: "State",
      cell: ({ job, withdrawn_at }) =>
        withdrawn_at ? <Badge>Withdrawn</Badge> : <JobBadge job={job} />,
    },
    { header: "Launched", cell: ({ created_at }) => formatDateTime(created_at) },
    { header: "Scheme", cell: ({ settings }) => describeScheme(settings) },
    { header: "Model labels", numeric: true, cell: ({ standing }) => formatCount(standing) },
  ];
  return (
    <Card title="All self-trainings">
      <Table
        label="Self-trainings"
        columns={columns}
        rows={trainings}
        rowKey={(row) => row.number}
      />
    </Card>
  );
}

function ProjectEvents() {
  const { data } = useApi("get", "/api/v1/projects/{name}/events", inProject(useProject()));
  return data?.hours ? (
    <EventScores title="The rounds' events, in all recordings" scores={data} />
  ) : null;
}

function SelfTrainings({ trainings }: { trainings: SelfTraining[] }) {
  const isAdmin = useSession().user.role === "admin";
  const wanted = Number(useSearchParams()[0].get("number"));
  const finished = trainings.filter(({ job }) => job.state === "done");
  const shown = finished.find(({ number }) => number === wanted) ?? finished[0];
  const [latest] = trainings;
  const running = latest && isOpen(latest.job) ? latest : undefined;
  return (
    <>
      {latest?.job.state === "failed" && (
        <Notice tone="danger">
          Self-training {latest.number} failed, and changed nothing. {latest.job.error}
        </Notice>
      )}
      {running && (
        <Card
          title={`Self-training ${running.number}`}
          description="It goes on if you leave this page."
        >
          <JobProgress job={running.job} cancellable={isAdmin} />
        </Card>
      )}
      {shown && <Results key={shown.number} training={shown} />}
      {isAdmin && !running && <LaunchForm replaces={finished.some((one) => !one.withdrawn_at)} />}
      {!isAdmin && !latest && (
        <Card>
          <EmptyState title="No self-training yet">An admin starts the first one.</EmptyState>
        </Card>
      )}
      {isAdmin && shown && <Predict />}
      <ProjectEvents />
      {trainings.length > 1 && <AllSelfTrainings trainings={trainings} />}
    </>
  );
}

export function SelfTrainingPage() {
  const query = useApi("get", "/api/v1/projects/{name}/self-trainings", inProject(useProject()));
  return (
    <Page
      title="Self-training"
      description="A model labels the sequences that it is surest of, learns from them, and goes on until its held-out score falls."
    >
      <Loaded query={query}>{(trainings) => <SelfTrainings trainings={trainings} />}</Loaded>
    </Page>
  );
}
