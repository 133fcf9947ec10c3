import { Link } from "wouter";
import type { Schemas } from "../api/client";
import { useProject } from "../app/project";
import { sequencePath } from "../browse/paths";
import { Badge, ClassBadge, formatClock, formatDate, type Tone } from "../ui";
import styles from "./adjudication.module.css";

export type Case = Schemas["Case"];

const STATES: Record<Schemas["ConsensusState"], { text: string; tone?: Tone }> = {
  agreed: { text: "Agreed", tone: "good" },
  split: { text: "Votes differ" },
  tied: { text: "Tie", tone: "warning" },
  disputed: { text: "Experts disagree", tone: "warning" },
  decided: { text: "Decided", tone: "good" },
};

/** Where the sequence lies, how its label stands, and what everyone has said of it. */
export function CaseSummary({ current }: { current: Case }) {
  const project = useProject();
  const { sequence, dispute, decision } = current;
  const state = current.state && STATES[current.state];
  return (
    <>
      <div className={styles.standing}>
        <div className="row spread">
          <span className="row">
            <span className="muted">Label</span>
            <ClassBadge label={current.label} />
          </span>
          {state && <Badge tone={state.tone}>{state.text}</Badge>}
        </div>
        <Link href={sequencePath(project, sequence)}>
          Patient {sequence.patient} at {formatClock(sequence.start)}
        </Link>
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a keyboard must be able to scroll it */}
      <ul className={styles.answers} aria-label="Answers" tabIndex={0}>
        {decision && <Answer answer={decision} />}
        {dispute && (
          <li>
            <div className="row spread">
              <strong>{dispute.user}</strong>
              <Badge tone="warning">Disputes this label</Badge>
            </div>
            {dispute.comment && <q>{dispute.comment}</q>}
          </li>
        )}
        {current.answers.map((answer) => (
          <Answer key={answer.id} answer={answer} blindLabel={answer.first_answer} />
        ))}
      </ul>
    </>
  );
}

function Answer(props: { answer: Schemas["LabelEventOut"]; blindLabel?: string | null }) {
  const { answer, blindLabel } = props;
  const panel = Object.entries(answer.votes ?? {}).map(([name, count]) => `${name} ${count}`);
  const notes = [
    formatDate(answer.time),
    answer.source === "import" && "imported",
    answer.source === "adjudication" && "decision",
    panel.length > 0 && `votes: ${panel.join(", ")}`,
    blindLabel && (blindLabel === answer.label ? "read blind" : `said ${blindLabel} while blind`),
    !answer.seen && "answered with its run, unseen",
  ];
  return (
    <li>
      <div className="row spread">
        <strong>{answer.user ?? "Unnamed rater"}</strong>
        <span className="row">
          {answer.unsure && <Badge tone="warning">Unsure</Badge>}
          <ClassBadge label={answer.label} />
        </span>
      </div>
      <small>{notes.filter(Boolean).join(" · ")}</small>
      {answer.comment && <q>{answer.comment}</q>}
    </li>
  );
}
