import { EyeOff } from "lucide-react";
import { useState } from "react";
import type { Project } from "../app/project";
import { EegPlot } from "../eeg/EegPlot";
import { sceneOf } from "../eeg/scene";
import { useKeys } from "../eeg/useKeys";
import { useStateFor } from "../eeg/useStateFor";
import { EmptyState, Loading } from "../ui/states";
import { CommentDialog } from "./CommentDialog";
import styles from "./panes.module.css";
import { isHidden, type Review } from "./queue";
import { ReferenceHeader } from "./ReferenceHeader";
import { type Reference, referencesOf } from "./references";
import type { Sitting } from "./sitting";

interface ReferencePaneProps {
  project: Project;
  sitting: Sitting;
  review: Review;
  reachable: Review[];
  seconds: number;
}

/** One reference at a time, at the flagged window's own gain and paper speed. */
export function ReferencePane({
  project,
  sitting,
  review,
  reachable,
  seconds,
}: ReferencePaneProps) {
  const [place, setPlace] = useStateFor(review.id, 0);
  const references = referencesOf(review);
  const reference = references[place];
  const [mirrored, setMirrored] = useStateFor(`${review.id} ${place}`, false);
  const [disputing, setDisputing] = useState<Reference>();
  const disputed =
    reference?.disputed || sitting.state.disputed.includes(reference?.sequence.id ?? 0);

  const turn = (by: number) => setPlace((place + by + references.length) % references.length || 0);
  const firstContrast = review.contrasts.length ? review.references.length : 0;
  const dispute = () => disputed || setDisputing(reference);
  useKeys([
    { keys: ["r"], run: () => turn(1) },
    { keys: ["Shift+r"], run: () => turn(-1) },
    { keys: ["x"], run: () => setPlace(place < firstContrast ? firstContrast : 0) },
    { keys: ["f"], run: () => setMirrored(!mirrored) },
    { keys: ["d"], run: dispute },
  ]);

  const ahead = reachable.flatMap((next) => referencesOf(next)[0] ?? []);
  return (
    <section className={styles.pane} style={{ flexGrow: seconds }} aria-label="References">
      {reference ? (
        <>
          <ReferenceHeader
            {...{ project, review, reference, mirrored, disputed }}
            onChoose={(chosen) => setPlace(references.indexOf(chosen))}
            onMirror={() => setMirrored(!mirrored)}
            onDispute={dispute}
          />
          <EegPlot
            project={project}
            scene={{ ...sceneOf(reference.sequence, seconds), mirrored }}
            ahead={ahead.map(({ sequence }) => sceneOf(sequence, seconds))}
            label={`EEG of a reference labelled ${reference.label}`}
          />
        </>
      ) : (
        <div className={styles.absent}>
          <NoReference review={review} />
        </div>
      )}
      {disputing && (
        <CommentDialog
          title={`Dispute this ${disputing.label} reference`}
          hint="Optional. The reference goes to the head of the queue, to be read again."
          verb="Send to review"
          onSubmit={(comment) => sitting.dispute(disputing.sequence.id, comment)}
          onClose={() => setDisputing(undefined)}
        />
      )}
    </section>
  );
}

function NoReference({ review }: { review: Review }) {
  if (review.partial) return <Loading />;
  if (!isHidden(review)) {
    return <EmptyState title="No references">The model has none for this window.</EmptyState>;
  }
  return (
    <EmptyState icon={EyeOff} title="Blind read">
      {review.answer === null
        ? "Choose a class first. You then see the label, the model’s suggestion and its references, and may revise."
        : "The suggestion comes once your answer is saved. Space goes on without it."}
    </EmptyState>
  );
}
