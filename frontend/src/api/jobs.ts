import { useEffect } from "react";
import { type Schemas, useApi } from "./client";
import { refresh } from "./queries";

export type Job = Schemas["JobOut"];

const POLL_MILLISECONDS = 700;

export function isOpen(job: Job): boolean {
  return job.state === "queued" || job.state === "running";
}

/** Follows a job, and reloads the data on screen when it begins and when it ends. */
export function useJob(known: Job): Job {
  const { data } = useApi(
    "get",
    "/api/v1/jobs/{job_id}",
    { params: { path: { job_id: known.id } } },
    {
      enabled: isOpen(known),
      refetchInterval: ({ state }) =>
        state.data && !isOpen(state.data) ? false : POLL_MILLISECONDS,
    },
  );
  const job = isOpen(known) && data ? data : known;
  // Whether this poll or other data brings the news, the job leaves its open state once.
  const openState = isOpen(job) ? job.state : undefined;
  useEffect(() => (openState ? () => void refresh() : undefined), [openState]);
  return job;
}
