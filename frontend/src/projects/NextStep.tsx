import { type Schemas, useApi } from "../api/client";
import { inProject, projectPath, useProject } from "../app/project";
import { useSession } from "../app/session";
import { useRounds } from "../rounds/rounds";
import { Card, JobProgress, LinkButton, Loaded } from "../ui";
import { adminStep, expertStep, readerStep, type Step } from "./steps";

type Counts = Schemas["ProjectCounts"];

function StepCard({ step: { title, text, link } }: { step: Step }) {
  const project = useProject();
  const button = link && (
    <LinkButton variant="primary" href={projectPath(project, link.page)}>
      {link.label}
    </LinkButton>
  );
  return <Card title={title} description={text} actions={button} />;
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
  const { running } = useRounds();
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
  return (
    <Loaded query={query}>
      {(progress) => (
        <Loaded query={cases}>
          {({ totals }) => <StepCard step={adminStep(counts, progress, totals.waiting ?? 0)} />}
        </Loaded>
      )}
    </Loaded>
  );
}

/** The one thing that this user would most usefully do now. */
export function NextStep({ counts }: { counts: Counts }) {
  const { role } = useSession().user;
  if (role === "admin") return <ForAdmin counts={counts} />;
  return role === "expert" ? <ForExpert /> : <StepCard step={readerStep(counts)} />;
}
