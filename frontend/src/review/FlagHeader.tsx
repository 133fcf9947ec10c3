import { ArrowRight } from "lucide-react";
import type { ReactNode } from "react";
import { type Project, projectPath } from "../app/project";
import { Description } from "../eeg/Description";
import type { Sequence } from "../eeg/scene";
import { formatSpan, withStop } from "../episodes/ranges";
import { Badge, ClassBadge } from "../ui/badges";
import { formatClock, formatProbability, plural } from "../ui/format";
import styles from "./panes.module.css";
import { isHidden, type Review } from "./queue";
import { contradictedEpisode, isLongShot } from "./verdicts";

interface FlagHeaderProps {
  project: Project;
  review: Review;
  /** The step before this review, so that a slip of the finger gets noticed. */
  last: Review | undefined;
  children: ReactNode;
}

export function FlagHeader({ project, review, last, children }: FlagHeaderProps) {
  return (
    <div className={styles.header}>
      <div className={styles.headline}>
        <h2>
          <Question review={review} />
        </h2>
        {review.disputed && <Badge tone="warning">Disputed</Badge>}
        {review.state === "skipped" && <Badge>Skipped</Badge>}
        {review.answer && <Badge tone="info">{answerInWords(review)}</Badge>}
        {children}
      </div>
      <div className={styles.facts}>
        <p title={review.comment ?? undefined}>
          <SequenceLink project={project} sequence={review.sequence} />
          {review.comment && ` · “${review.comment}”`}
        </p>
        <EpisodeRemark review={review} />
        {last && review.state === "open" && <LastAnswer last={last} />}
      </div>
      {!isHidden(review) && <Description project={project} sequence={review.sequence} />}
    </div>
  );
}

/** The episode that the window belongs to, so that nobody cuts one apart unawares. */
function EpisodeRemark({ review }: { review: Review }) {
  const against = contradictedEpisode(review);
  const episode =
    against ?? review.episodes.find(({ duration }) => duration > review.sequence.duration);
  if (!episode) return null;
  const span = formatSpan(withStop(episode));
  return (
    <p
      className={against && styles.contradiction}
      title={`An answer of another class takes this window out of the episode ${span}.`}
    >
      {against
        ? `Contradicts its ${episode.label} episode`
        : `In the ${episode.label} episode ${span}`}
    </p>
  );
}

function LastAnswer({ last }: { last: Review }) {
  const against = last.answer ? contradictedEpisode(last) : undefined;
  return (
    <p className={against && styles.contradiction}>
      Last: {last.answer ?? "skipped"}
      {against && `, against its ${against.label} episode`}
    </p>
  );
}

function Question({ review }: { review: Review }) {
  if (isHidden(review) || (review.label === null && review.suggestion === null)) {
    return <>Which class is the shaded window?</>;
  }
  const { label, suggestion, partial } = review;
  const longShot = isLongShot(review);
  return (
    <>
      {label === null ? (
        <span>Which class is this?</span>
      ) : (
        <>
          <small className={styles.words}>Labelled</small> <ClassBadge label={label} />
        </>
      )}
      {longShot && !partial && (
        <small>{formatProbability(review.probabilities?.[label ?? ""])}</small>
      )}
      {suggestion && (
        <>
          {longShot || label === null ? <small>·</small> : <ArrowRight size={14} aria-hidden />}
          <small className={longShot ? undefined : styles.words}>
            {longShot ? "Could also be" : "Model suggests"}
          </small>{" "}
          <ClassBadge label={suggestion.label} />
          {!partial && (
            <small className={longShot ? styles.words : undefined}>
              {suggestion.probability < 0.005 ? "<1%" : formatProbability(suggestion.probability)}
            </small>
          )}
        </>
      )}
    </>
  );
}

function answerInWords({ answer, first_answer: first, blind, along }: Review): string {
  const others = along?.length ? `, with ${plural(along.length, "neighbour")}` : "";
  return `You answered ${answer}${others}${blind && first !== answer ? `, at first ${first}` : ""}`;
}

/** Opens in a tab of its own, so that the review stays where it is. */
export function SequenceLink(props: {
  project: Project;
  sequence: Sequence;
  children?: ReactNode;
}) {
  const { project, sequence, children } = props;
  const where = `Patient ${sequence.patient}, recording ${sequence.recording_id}, at ${formatClock(sequence.start)}`;
  return (
    <a
      href={projectPath(project, `sequences/${sequence.id}`)}
      target="_blank"
      rel="noreferrer"
      title={`${where}: open with its whole history`}
      onClick={(event) => event.currentTarget.blur()}
    >
      {children ?? where}
    </a>
  );
}
