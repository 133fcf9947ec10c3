import { useEffect } from "react";
import { useLocation } from "wouter";
import { api, bodyOf, type Schemas, useApi } from "../api/client";
import { useAction } from "../api/queries";
import { inProject, projectPath, useProject } from "../app/project";
import { useSession } from "../app/session";
import { useFirstLabels } from "../firstLabels/firstLabels";
import { useRounds } from "../rounds/rounds";
import { Button, Card, ErrorNotice, JobProgress, LinkButton, Loaded, Notice } from "../ui";
import { adminStep, expertStep, readerStep, type Step } from "./steps";

type Counts = Schemas["ProjectCounts"];

/** Launches a round of first labels, and opens the review page once that is ready. */
function useAsking() {
  const project = useProject();
  const [, navigate] = useLocation();
  const { latest } = useRounds();
  const asking = useAction(() =>
    bodyOf(
      api.POST("/api/v1/projects/{name}/rounds", {
        ...inProject(project),
        body: { task: "label", keep_asking: true },
      }),
    ),
  );
  const isReady = latest !== undefined && latest.number === asking.data?.number;
  useEffect(() => {
    if (isReady) navigate(projectPath(project, "review"));
  }, [isReady, navigate, project]);
  return asking;
}

function StepCard({ step, asking }: { step: Step; asking?: ReturnType<typeof useAsking> }) {
  const project = useProject();
  const { title, text, link, ask } = step;
  const buttons = (
    <>
      {ask && (
        <Button variant="primary" busy={asking?.isPending} onClick={() => asking?.mutate()}>
          {ask}
        </Button>
      )}
      {link && (
        <LinkButton variant={ask ? "secondary" : "primary"} href={projectPath(project, link.page)}>
          {link.label}
        </LinkButton>
      )}
    </>
  );
  return (
    <Card title={title} description={text} actions={buttons}>
      <ErrorNotice error={asking?.error} />
    </Card>
  );
}

function useReviewProgress() {
  return useApi("get", "/api/v1/projects/{name}/reviews/progress", inProject(useProject()));
}

function ForExpert() {
  return (
    <Loaded query={useReviewProgress()}>
      {(progress) => <StepCard step={expertStep(progress)} />}
    </Loaded>
  );
}

function ForAdmin({ counts }: { counts: Counts }) {
  const { data: rounds, running } = useRounds();
  const asking = useAsking();
  const answersPay = useFirstLabels().data?.answers_pay ?? true;
  const query = useReviewProgress();
  const cases = useApi("get", "/api/v1/projects/{name}/adjudications", {
    params: { ...inProject(useProject()).params, query: { limit: 1 } },
  });
  if (running) {
    return (
      <Card title={`Round ${running.number} is under way`}>
        <JobProgress job={running.job} cancellable />
      </Card>
    );
  }
  const last = rounds?.[0];
  return (
    <>
      {last?.job.state === "failed" && (
        <Notice tone="danger">
          Round {last.number} failed, and changed nothing. {last.job.error}
        </Notice>
      )}
      <Loaded query={query}>
        {(progress) => (
          <Loaded query={cases}>
            {({ totals }) => (
              <StepCard
                step={adminStep(counts, progress, totals.waiting ?? 0, answersPay)}
                asking={asking}
              />
            )}
          </Loaded>
        )}
      </Loaded>
    </>
  );
}

/** The one thing that this user would most usefully do now. */
export function NextStep({ counts }: { counts: Counts }) {
  const { role } = useSession().user;
  if (role === "admin") return <ForAdmin counts={counts} />;
  return role === "expert" ? <ForExpert /> : <StepCard step={readerStep(counts)} />;
}
