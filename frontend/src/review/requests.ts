/** The review page's calls to the server. */

import { api, bodyOf, type Schemas } from "../api/client";
import { inProject, type Project } from "../app/project";
import type { Action } from "./outbox";
import { TRAIL_LENGTH } from "./queue";

const REVIEWS = "/api/v1/projects/{name}/reviews";
/** Enough to draw ahead and to outlast a short outage, and few enough to leave work to others. */
const BATCH = 6;
const TIMEOUT_MILLISECONDS = 15_000;

/** A request that hangs would hold up all that wait behind it. */
const inTime = () => ({ signal: AbortSignal.timeout(TIMEOUT_MILLISECONDS) });
const ofReview = (id: number) => ({ params: { path: { review_id: id } }, ...inTime() });

export async function sendAction(
  project: Project,
  action: Action,
  key: string,
): Promise<Schemas["ReviewOut"] | undefined> {
  if (action.kind === "dispute") {
    const body = action.dispute;
    await api.POST("/api/v1/projects/{name}/disputes", {
      ...inProject(project),
      ...inTime(),
      body,
    });
    return undefined;
  }
  const review = ofReview(action.reviewId);
  if (action.kind === "answer") {
    return bodyOf(
      api.PUT("/api/v1/reviews/{review_id}", { ...review, body: { ...action.answer, key } }),
    );
  }
  if (action.kind === "skip") {
    const body = { key, comment: action.comment };
    return bodyOf(api.POST("/api/v1/reviews/{review_id}/skip", { ...review, body }));
  }
  return bodyOf(api.POST("/api/v1/reviews/{review_id}/undo", { ...review, body: { key } }));
}

export function lease({ name }: Project) {
  const params = { path: { name }, query: { count: BATCH } };
  return bodyOf(api.POST(`${REVIEWS}/leases`, { params, ...inTime() }));
}

export function release(project: Project) {
  return api.DELETE(`${REVIEWS}/leases`, { ...inProject(project), keepalive: true });
}

export function restoreSkipped(project: Project) {
  return api.DELETE(`${REVIEWS}/skips`, inProject(project));
}

export function readProgress(project: Project) {
  return bodyOf(api.GET(`${REVIEWS}/progress`, { ...inProject(project), ...inTime() }));
}

export function readAnswered({ name }: Project) {
  const params = { path: { name }, query: { limit: TRAIL_LENGTH } };
  return bodyOf(api.GET(REVIEWS, { params, ...inTime() }));
}

export function readReview(id: number) {
  return bodyOf(api.GET("/api/v1/reviews/{review_id}", ofReview(id)));
}
