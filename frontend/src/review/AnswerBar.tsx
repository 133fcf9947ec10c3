import { useState } from "react";
import { useKeys } from "../eeg/useKeys";
import { Button } from "../ui/Button";
import styles from "./answers.module.css";
import { ClassButtons } from "./ClassButtons";
import { CommentDialog } from "./CommentDialog";
import { classKeys, trailKeys } from "./keys";
import { type Queue, type Review, undoable } from "./queue";
import type { Sitting } from "./sitting";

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
  const suggested = review.suggestion?.label;
  const kept = review.answer ?? review.label;

  const answer = (label: string | null | undefined, all = wholeRun) => {
    if (label && isShown()) sitting.answer(review, label, review.along ?? (all ? neighbours : []));
  };
  const skip = () => (review.state === "open" ? sitting.skip(review) : sitting.step(1));
  const toggleUnsure = () => sitting.annotate(review, { unsure: !review.unsure });
  useKeys([
    ...classKeys(classes, answer),
    ...trailKeys(sitting),
    { keys: ["Enter"], run: () => answer(suggested) },
    { keys: ["Shift+Enter"], run: () => answer(suggested, true) },
    { keys: ["k"], run: () => answer(kept) },
    { keys: ["s"], run: skip },
    { keys: [" "], run: () => sitting.step(1) },
    { keys: ["u"], run: toggleUnsure },
    { keys: ["c"], run: () => setCommenting(true) },
  ]);

  const count = 1 + (review.along ?? (wholeRun ? neighbours : [])).length;
  const times = count > 1 ? ` ×${count}` : "";
  const last = undoable(queue);
  return (
    <div className={styles.bar}>
      <div className={styles.verdicts}>
        <Button
          variant={review.answer ? "secondary" : "primary"}
          disabled={!suggested}
          onClick={() => answer(suggested)}
        >
          <kbd aria-hidden>↵</kbd>
          <span>
            Accept {suggested}
            {times}
          </span>
        </Button>
        <Button
          variant={review.answer ? "primary" : "secondary"}
          disabled={!kept}
          onClick={() => answer(kept)}
        >
          <kbd aria-hidden>K</kbd>
          <span>
            Keep {kept}
            {times}
          </span>
        </Button>
      </div>
      <ClassButtons
        classes={classes}
        shares={review.probabilities}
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
