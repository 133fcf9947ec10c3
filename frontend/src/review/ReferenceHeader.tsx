import { useQuery } from "@tanstack/react-query";
import { ArrowLeftRight, Flag } from "lucide-react";
import type { Project } from "../app/project";
import { Description } from "../eeg/Description";
import { descriptionQuery } from "../eeg/queries";
import { Button } from "../ui/Button";
import { ClassBadge } from "../ui/badges";
import { Place } from "./FlagHeader";
import { historyInWords } from "./history";
import styles from "./panes.module.css";
import type { Review } from "./queue";
import type { Reference } from "./references";

interface ReferenceHeaderProps {
  project: Project;
  review: Review;
  reference: Reference;
  mirrored: boolean;
  disputed: boolean;
  onChoose: (reference: Reference) => void;
  onMirror: () => void;
  onDispute: () => void;
}

export function ReferenceHeader(props: ReferenceHeaderProps) {
  const { project, review, reference, mirrored, disputed } = props;
  const flagSide = useQuery(descriptionQuery(project, review.sequence)).data?.side;
  const ownSide = useQuery(descriptionQuery(project, reference.sequence)).data?.side;
  const onOtherSide = [flagSide, ownSide].sort().join() === "left,right";
  const history = historyInWords(reference.history);
  return (
    <div className={styles.header}>
      <div className={styles.headline}>
        <h2>
          <small>Similar</small>
        </h2>
        <div className={styles.choices}>
          <Choices {...props} references={review.references} kind="the suggested class" />
          <Choices {...props} references={review.contrasts} kind="the current label" />
        </div>
        <Button
          variant={onOtherSide ? "secondary" : "quiet"}
          small
          icon={ArrowLeftRight}
          aria-pressed={mirrored}
          title={`Mirror left and right (F)${onOtherSide ? ": its pattern is on the other side" : ""}`}
          onClick={props.onMirror}
        >
          <span className={mirrored || onOtherSide ? undefined : styles.ifWide}>
            {mirrored ? "Mirrored" : "Mirror"}
          </span>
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
        <p title={history.map(({ text }) => text).join("\n")}>
          {history.map(({ id, own, text }) => (
            <span key={id} className={styles.event} data-own={own}>
              {text}
            </span>
          ))}
        </p>
        <p>
          <Place project={project} sequence={reference.sequence}>
            {reference.sequence.patient}
          </Place>
        </p>
      </div>
      <Description project={project} sequence={reference.sequence} />
    </div>
  );
}

function Choices(props: ReferenceHeaderProps & { references: Reference[]; kind: string }) {
  const { project, references, kind, reference: shown, onChoose } = props;
  const [nearest] = references;
  if (!nearest) return null;
  return (
    <fieldset
      className={styles.ofClass}
      aria-label={`References of ${kind}`}
      data-shown={references.includes(shown)}
    >
      <ClassBadge classes={project.classes} label={nearest.label} />
      {references.map((reference) => (
        <button
          key={reference.sequence.id}
          type="button"
          aria-pressed={reference === shown}
          title={`Reference of ${kind}, with a similarity of ${formatSimilarity(reference)} (R)`}
          onClick={() => onChoose(reference)}
        >
          {formatSimilarity(reference)}
        </button>
      ))}
    </fieldset>
  );
}

/** Rounded first, or a value just below zero would read "-0.00". */
function formatSimilarity({ similarity }: Reference): string {
  return (Math.round(100 * similarity) / 100).toFixed(2);
}
