import { useState } from "react";
import { useKeys } from "../eeg/useKeys";
import { Button } from "../ui/Button";
import styles from "./answers.module.css";
import { ClassButtons } from "./ClassButtons";
import { CommentDialog } from "./CommentDialog";
import { keyOfClass, trailKeys, useClassKeys } from "./keys";
import { type Queue, type Review, undoable } from "./queue";
import type { Sitting } from "./sitting";
import { type Verdict, verdictsOf } from "./verdicts";

interface AnswerBarProps {
  classes: string[];
  sitting: Sitting;
  queue: Queue;
  review: Review;
  /** The review's waiting neighbours, and whether an answer holds for them too. */
  neighbours: Review[];
  wholeRun: boolean;
  /** Whether the review's window is on screen at this moment. */
  isShown: () => boolean;
}

export function AnswerBar(props: AnswerBarProps) {
  const { classes, sitting, queue, review, neighbours, wholeRun, isShown } = props;
  const [commenting, setCommenting] = useState(false);
  const [likelier, other] = verdictsOf(review);
  const kept = review.answer ?? review.label;

  const answer = (label: string | null | undefined, all = wholeRun) => {
    if (label && isShown()) sitting.answer(review, label, review.along ?? (all ? neighbours : []));
  };
  const skip = () => (review.state === "open" ? sitting.skip(review) : sitting.step(1));
  const toggleUnsure = () => sitting.annotate(review, { unsure: !review.unsure });
  useKeys([
    ...useClassKeys(answer),
    ...trailKeys(sitting),
    { keys: ["Enter"], run: () => answer(likelier.label) },
    { keys: ["Shift+Enter"], run: () => answer(likelier.label, true) },
    { keys: ["k"], run: () => answer(kept) },
    { keys: ["s"], run: skip },
    { keys: [" "], run: () => sitting.step(1) },
    { keys: ["u"], run: toggleUnsure },
    { keys: ["c"], run: () => setCommenting(true) },
  ]);

  const count = 1 + (review.along ?? (wholeRun ? neighbours : [])).length;
  const times = count > 1 ? ` ×${count}` : "";
  const last = undoable(queue);
  const verdictButton = (verdict: Verdict, hint: string | undefined) => {
    const isPrimary = review.answer ? verdict.verb === "Keep" : verdict === likelier;
    if (!verdict.label) return null;
    return (
      <Button variant={isPrimary ? "primary" : "secondary"} onClick={() => answer(verdict.label)}>
        {hint && <kbd aria-hidden>{hint}</kbd>}
        <span>
          {verdict.verb} {verdict.label}
          {times}
        </span>
      </Button>
    );
  };
  return (
    <div className={styles.bar}>
      <div className={styles.verdicts}>
        {!likelier.label && !other.label && <p>Choose a class:</p>}
        {verdictButton(likelier, "↵")}
        {verdictButton(other, other.verb === "Keep" ? "K" : keyOfClass(classes, other.label))}
      </div>
      <ClassButtons
        classes={classes}
        shares={review.partial ? null : review.probabilities}
        chosen={review.answer}
        onChoose={answer}
      />
      <div className={styles.extras}>
        <Extra hint="U" name="Unsure" pressed={review.unsure} onClick={toggleUnsure} />
        <Extra
          hint="C"
          name="Comment"
          pressed={Boolean(review.comment)}
          onClick={() => setCommenting(true)}
        />
        <Extra hint="S" name={review.state === "open" ? "Skip" : "Next"} onClick={skip} />
        <Extra
          hint="B"
          name="Back"
          disabled={!last || queue.trail[0] === review}
          onClick={() => sitting.step(-1)}
        />
        <Extra hint="Z" name="Undo" disabled={!last} onClick={() => sitting.undo()} />
      </div>
      {commenting && (
        <CommentDialog
          title="Comment on this window"
          hint="It is saved with your answer or your skip, and shown to admins."
          verb="Save"
          initial={review.comment ?? ""}
          onSubmit={(comment) => sitting.annotate(review, { comment })}
          onClose={() => setCommenting(false)}
        />
      )}
    </div>
  );
}

interface ExtraProps {
  hint: string;
  name: string;
  pressed?: boolean;
  disabled?: boolean;
  onClick: () => void;
}

function Extra({ hint, name, pressed, ...rest }: ExtraProps) {
  return (
    <Button variant="quiet" small aria-pressed={pressed} {...rest}>
      <kbd aria-hidden>{hint}</kbd>
      {name}
    </Button>
  );
}
