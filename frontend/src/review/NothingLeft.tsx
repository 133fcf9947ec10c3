import { useMutation } from "@tanstack/react-query";
import { CircleCheck, Inbox, SkipForward, Users } from "lucide-react";
import type { Schemas } from "../api/client";
import { type Project, projectPath } from "../app/project";
import { useKeys } from "../eeg/useKeys";
import { Button, LinkButton } from "../ui/Button";
import { plural } from "../ui/format";
import { EmptyState, ErrorNotice, Loading } from "../ui/states";
import { trailKeys } from "./keys";
import styles from "./screen.module.css";
import type { Sitting, SittingState } from "./sitting";

function verdictOf(progress: Schemas["Progress"]) {
  const { round, answered, skipped, held_by_others: held, awaiting_others: awaiting } = progress;
  const work =
    progress.task === "label"
      ? `labelled ${plural(answered, "window")}`
      : `answered ${plural(answered, "flag")}`;
  const done = answered ? `You have ${work}. ` : "";
  if (held) {
    const text = `${done}${plural(held, "flag is", "flags are")} held by others. Any that they let go will appear here.`;
    return { icon: Users, title: "The rest is held by others", text };
  }
  if (skipped) {
    return {
      icon: SkipForward,
      title: "Only skipped flags are left",
      text: `${done}You skipped ${plural(skipped, "flag")}.`,
    };
  }
  if (round === null && !answered) {
    return {
      icon: Inbox,
      title: "Nothing to review yet",
      text: "Flags appear here once an admin has run a round.",
    };
  }
  const rest = awaiting
    ? `${plural(awaiting, "flag still needs", "flags still need")} a colleague’s answer.`
    : "No flag is left.";
  const title = round === null ? "You have finished" : `You have finished round ${round}`;
  return { icon: CircleCheck, title, text: done + rest };
}

export function NothingLeft(props: { project: Project; sitting: Sitting; state: SittingState }) {
  const { project, sitting, state } = props;
  const restore = useMutation({ mutationFn: () => sitting.restoreSkipped() });
  useKeys(trailKeys(sitting));
  if (!state.upToDate || !state.progress || state.progress.preparing) {
    const waiting = state.progress?.preparing
      ? "A round is choosing the next windows. They appear here by themselves…"
      : "Looking for flags…";
    const label = state.trouble ? "Waiting for the server…" : waiting;
    return (
      <div className={styles.middle}>
        <Loading label={label} />
      </div>
    );
  }
  const { icon, title, text } = verdictOf(state.progress);
  const actions = (
    <>
      {state.progress.skipped > 0 && (
        <Button variant="primary" busy={restore.isPending} onClick={() => restore.mutate()}>
          Review the skipped
        </Button>
      )}
      {state.queue.trail.length > 0 && (
        <Button onClick={() => sitting.step(-1)}>
          Look back <kbd>B</kbd>
        </Button>
      )}
      <LinkButton href={projectPath(project)}>Project home</LinkButton>
    </>
  );
  return (
    <div className={styles.middle}>
      <EmptyState icon={icon} title={title} action={actions}>
        {text}
      </EmptyState>
      <ErrorNotice error={restore.error} />
    </div>
  );
}
