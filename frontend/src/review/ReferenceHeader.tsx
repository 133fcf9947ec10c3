import { ArrowLeftRight, Brain, Flag } from "lucide-react";
import type { Project } from "../app/project";
import { Description } from "../eeg/Description";
import { Button } from "../ui/Button";
import { ClassBadge } from "../ui/badges";
import { SequenceLink } from "./FlagHeader";
import { historyInWords } from "./history";
import styles from "./panes.module.css";
import type { Review } from "./queue";
import { hasMemoryApart, originOf, type Reference } from "./references";

interface ReferenceHeaderProps {
  project: Project;
  review: Review;
  reference: Reference;
  fromMemory: boolean;
  mirrored: boolean;
  disputed: boolean;
  onChoose: (reference: Reference) => void;
  onSwitchSource: () => void;
  onMirror: () => void;
  onDispute: () => void;
}

export function ReferenceHeader(props: ReferenceHeaderProps) {
  const { project, review, reference, fromMemory, mirrored, disputed } = props;
  const ofSuggested = fromMemory ? review.memory_references : review.references;
  const origin = originOf(
    reference,
    ofSuggested.includes(reference) ? ofSuggested : review.contrasts,
  );
  const history = historyInWords(reference.history);
  return (
    <div className={styles.header}>
      <div className={styles.headline}>
        <div className={styles.choices}>
          <Choices {...props} references={ofSuggested} />
          <Choices {...props} references={review.contrasts} />
        </div>
        {hasMemoryApart(review) && (
          <Button
            variant="quiet"
            small
            icon={Brain}
            aria-pressed={fromMemory}
            title="Show the nearest in the model’s own memory, or the look-alikes again (O)"
            onClick={props.onSwitchSource}
          >
            <span className={styles.ifWide}>Model’s nearest</span>
          </Button>
        )}
        <Button
          variant="quiet"
          small
          icon={ArrowLeftRight}
          aria-pressed={mirrored}
          title="Mirror left and right (F)"
          onClick={props.onMirror}
        >
          <span className={styles.ifWide}>Mirror</span>
        </Button>
        <Button
          variant="quiet"
          small
          icon={Flag}
          disabled={disputed}
          title="Dispute this reference (D)"
          onClick={props.onDispute}
        >
          {disputed ? "Disputed" : <span className={styles.ifWide}>Dispute</span>}
        </Button>
      </div>
      <div className={styles.facts}>
        <h2 className={styles.origin} title={origin.hint} data-warns={origin.warns}>
          {origin.title}
        </h2>
        <p title={history.map(({ text }) => text).join("\n")}>
          {history.map(({ id, own, text }) => (
            <span key={id} className={styles.event} data-own={own}>
              {text}
            </span>
          ))}
        </p>
        <p>
          <SequenceLink project={project} sequence={reference.sequence}>
            {reference.sequence.patient}
          </SequenceLink>
        </p>
      </div>
      <Description project={project} sequence={reference.sequence} />
    </div>
  );
}

function Choices(props: ReferenceHeaderProps & { references: Reference[] }) {
  const { references, reference: shown, onChoose } = props;
  const labels = [...new Set(references.map(({ label }) => label))];
  return labels.map((label) => (
    <fieldset
      key={label}
      className={styles.ofClass}
      aria-label={`References labelled ${label}`}
      data-shown={references.includes(shown) && shown.label === label}
    >
      <ClassBadge label={label} />
      {references
        .filter((reference) => reference.label === label)
        .map((reference) => (
          <button
            key={reference.sequence.id}
            type="button"
            aria-pressed={reference === shown}
            title={`${meaningOf(reference)}: ${formatSimilarity(reference)} (R)`}
            onClick={() => onChoose(reference)}
          >
            {formatSimilarity(reference)}
          </button>
        ))}
    </fieldset>
  ));
}

function meaningOf({ alike }: Reference): string {
  return alike === null
    ? "How near the model finds it, up to 1"
    : "How alike it looks, from 0 to 1";
}

/** Rounded first, or a value just below zero would read "-0.00". */
function formatSimilarity({ similarity }: Reference): string {
  return (Math.round(100 * similarity) / 100).toFixed(2);
}
