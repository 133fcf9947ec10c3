import { Undo2 } from "lucide-react";
import { useState } from "react";
import { api, bodyOf } from "../api/client";
import { useAction } from "../api/queries";
import { useProject } from "../app/project";
import { aboutSequence } from "../browse/paths";
import { useKeys } from "../eeg/useKeys";
import { ClassButtons } from "../review/ClassButtons";
import { useClassKeys } from "../review/keys";
import { Button, ErrorNotice, TextField } from "../ui";
import styles from "./adjudication.module.css";
import type { Case } from "./CaseSummary";

const DECISION = "/api/v1/projects/{name}/adjudications/{sequence_id}";

/** Making and undoing decisions. It outlives a case, so that the last one can still be undone. */
export function useDecisions() {
  const project = useProject();
  const [last, setLast] = useState<Case>();
  const decide = useAction(
    ({ id, ...body }: { id: number; label: string; comment: string }) =>
      bodyOf(api.PUT(DECISION, { ...aboutSequence(project, id), body })),
    setLast,
  );
  const undo = useAction(
    (id: number) => api.DELETE(DECISION, aboutSequence(project, id)),
    () => setLast(undefined),
  );
  return { last, decide, undo, busy: decide.isPending || undo.isPending };
}

type Decisions = ReturnType<typeof useDecisions>;

export function DecisionForm(props: { current: Case; decisions: Decisions; disabled: boolean }) {
  const { current, decisions, disabled } = props;
  const { classes } = useProject();
  const [comment, setComment] = useState("");
  const { id } = current.sequence;
  const choose = (label: string) => {
    if (!disabled) decisions.decide.mutate({ id, label, comment });
  };
  useKeys(useClassKeys(choose));
  return (
    <>
      <TextField label="Reason (optional)" maxLength={2000} value={comment} onChange={setComment} />
      <div>
        <ClassButtons
          classes={classes}
          shares={null}
          chosen={current.decision?.label ?? null}
          onChoose={choose}
        />
      </div>
      {current.decision && (
        <Button icon={Undo2} disabled={disabled} onClick={() => decisions.undo.mutate(id)}>
          Undo this decision
        </Button>
      )}
    </>
  );
}

export function LastDecision({ decisions }: { decisions: Decisions }) {
  const { last, decide, undo, busy } = decisions;
  const undoLast = () => {
    if (last && !busy) undo.mutate(last.sequence.id);
  };
  useKeys([{ keys: ["z", "Control+z"], run: undoLast }]);
  return (
    <>
      <ErrorNotice error={decide.error ?? undo.error} />
      {last && (
        <div className={styles.lastDecision} role="status">
          Decided {last.label} for {last.sequence.patient}.
          <Button small variant="quiet" disabled={busy} onClick={undoLast}>
            Undo <kbd>Z</kbd>
          </Button>
        </div>
      )}
    </>
  );
}
