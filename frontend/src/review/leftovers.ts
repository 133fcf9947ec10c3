/** Answers that an earlier visit left unsent in this browser. */

import { useEffect } from "react";
import { queryClient } from "../api/queries";
import type { Project } from "../app/project";
import type { User } from "../app/session";
import { Outbox } from "./outbox";
import { sendAction } from "./requests";

export function outboxPrefix(project: Project, user: User): string {
  // The time tells the project from one of the same name in a database that was since replaced.
  return `hamlet.outbox.${user.id}.${project.name}.${Date.parse(project.created_at)}.`;
}

/** Sends them without waiting for the review page, which is where a refusal is shown. */
export function useLeftoversSent(project: Project, user: User): void {
  useEffect(() => {
    const outbox = new Outbox(
      localStorage,
      outboxPrefix(project, user),
      async (action, key) => void (await sendAction(project, action, key)),
      () => outbox.size === 0 && void queryClient.invalidateQueries(),
    );
    if (outbox.size > 0) void outbox.flush();
  }, [project, user]);
}
