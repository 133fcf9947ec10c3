import { api } from "../api/client";
import { isOpen, type Job, useJob } from "../api/jobs";
import { useAction } from "../api/queries";
import { Button } from "./Button";
import { Badge } from "./badges";
import { capitalise, formatDuration, formatPercent } from "./format";
import { ErrorNotice, Notice, type Tone } from "./states";

export function ProgressBar({ label, fraction }: { label: string; fraction: number }) {
  return <progress aria-label={label} value={fraction} />;
}

const STATE_TONES: Partial<Record<Job["state"], Tone>> = {
  queued: "info",
  running: "info",
  done: "good",
  failed: "danger",
};

export function JobBadge({ job }: { job: Job }) {
  return <Badge tone={STATE_TONES[job.state]}>{capitalise(job.state)}</Badge>;
}

/** Follows a job with its stage, epoch and time left. When it ends, the data on screen reloads. */
export function JobProgress({ job: known, cancellable }: { job: Job; cancellable?: boolean }) {
  const job = useJob(known);
  const cancel = useAction(() =>
    api.POST("/api/v1/jobs/{job_id}/cancel", { params: { path: { job_id: job.id } } }),
  );
  if (job.state === "failed") return <Notice tone="danger">{job.error}</Notice>;
  if (!isOpen(job)) return null;
  const stage = job.state === "queued" ? "Waiting for a worker" : (job.stage ?? "Starting");
  return (
    <div className="job-progress">
      <div className="spread">
        <span role="status">
          <strong>{capitalise(stage)}</strong>
          {job.epoch != null && ` · epoch ${job.epoch} of ${job.epochs}`}
        </span>
        <span className="row">
          <span className="muted">
            {formatPercent(job.fraction)}
            {job.seconds_left != null && ` · about ${formatDuration(job.seconds_left)} left`}
          </span>
          {cancellable && (
            <Button small busy={cancel.isPending} onClick={() => cancel.mutate()}>
              Cancel
            </Button>
          )}
        </span>
      </div>
      <ProgressBar label={stage} fraction={job.fraction} />
      <ErrorNotice error={cancel.error} />
    </div>
  );
}
