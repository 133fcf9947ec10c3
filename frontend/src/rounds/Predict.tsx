import { Link } from "wouter";
import { api, useApi } from "../api/client";
import { isOpen } from "../api/jobs";
import { useAction } from "../api/queries";
import { inProject, projectPath, useProject } from "../app/project";
import { Button, Card, ErrorNotice, formatDateTime, JobProgress } from "../ui";

export function Predict() {
  const project = useProject();
  const { data: jobs } = useApi("get", "/api/v1/projects/{name}/jobs", {
    params: { path: { name: project.name }, query: { kind: "predict" } },
  });
  const predict = useAction(() =>
    api.POST("/api/v1/projects/{name}/predictions", inProject(project)),
  );
  const job = jobs?.[0];
  return (
    <Card
      title="Predictions"
      description="Score the unlabelled sequences with the latest round or self-training, or with the starter encoder before either."
    >
      {job && <JobProgress job={job} cancellable />}
      <ErrorNotice error={predict.error} />
      {!(job && isOpen(job)) && (
        <div className="row">
          <Button busy={predict.isPending} onClick={() => predict.mutate()}>
            Predict
          </Button>
          {job?.state === "done" && (
            <span className="muted">
              Last done {formatDateTime(job.finished_at)}.{" "}
              <Link href={projectPath(project, "sequences")}>See the sequences</Link>
            </span>
          )}
        </div>
      )}
    </Card>
  );
}
