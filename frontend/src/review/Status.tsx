import { Check, CloudOff, CloudUpload, TriangleAlert } from "lucide-react";
import type { Schemas } from "../api/client";
import { loginPath } from "../app/signInPaths";
import { Button } from "../ui/Button";
import { formatCount, formatDuration, plural } from "../ui/format";
import { ProgressBar } from "../ui/progress";
import { Notice } from "../ui/states";
import styles from "./screen.module.css";
import type { Sitting, SittingState } from "./sitting";

export function Progress({ done, total, note }: { done: number; total: number; note?: string }) {
  return (
    <div className={styles.progress}>
      <span>
        <strong>{formatCount(done)}</strong> of {formatCount(total)}
        {note && <small> · {note}</small>}
      </span>
      <ProgressBar label="Progress" fraction={done / total} />
    </div>
  );
}

export function QueueProgress({ progress }: { progress: Schemas["Progress"] | undefined }) {
  const total = progress ? progress.answered + progress.remaining + progress.skipped : 0;
  if (!progress || total === 0) return null;
  const { answered, remaining, seconds_left: seconds } = progress;
  const note =
    remaining && seconds ? `about ${formatDuration(Math.max(seconds, 1))} left` : undefined;
  return <Progress done={answered} total={total} note={note} />;
}

export function SaveStatus({ state: { unsent, trouble } }: { state: SittingState }) {
  const [Icon, text] =
    unsent === 0
      ? [Check, "All saved"]
      : trouble
        ? [trouble.kind === "unreachable" ? CloudOff : TriangleAlert, `${unsent} not saved yet`]
        : [CloudUpload, "Saving…"];
  return (
    <span role="status" className={styles.saved} data-waiting={unsent > 0 && trouble !== undefined}>
      <Icon size={15} aria-hidden /> {text}
    </span>
  );
}

/** Floats over the page, so that the trace does not move when it comes. */
export function TroubleNotice({ sitting, state }: { sitting: Sitting; state: SittingState }) {
  const { trouble, unsent } = state;
  if (!trouble) return null;
  const waiting =
    unsent > 0 && `${plural(unsent, "answer waits", "answers wait")} in this browser.`;
  return (
    <div className={styles.trouble}>
      {trouble.kind === "unreachable" && (
        <Notice tone="warning">The server cannot be reached. {waiting} Trying again…</Notice>
      )}
      {trouble.kind === "signed-out" && (
        <Notice tone="warning">
          Your sign-in has expired. {waiting} <a href={loginPath(window.location)}>Sign in again</a>
        </Notice>
      )}
      {trouble.kind === "refused" && (
        <Notice tone="danger">
          <span className="row">
            The server refused: {trouble.message} {waiting}
            {waiting && (
              <Button small variant="danger" onClick={() => sitting.discardRefused()}>
                Discard the refused one
              </Button>
            )}
          </span>
        </Notice>
      )}
    </div>
  );
}
