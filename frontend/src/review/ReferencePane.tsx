import { EyeOff } from "lucide-react";
import { useState } from "react";
import type { Project } from "../app/project";
import { EegPlot } from "../eeg/EegPlot";
import { type Scene, sceneOf } from "../eeg/scene";
import { useKeys } from "../eeg/useKeys";
import { useStateFor } from "../eeg/useStateFor";
import { EmptyState, Loading } from "../ui/states";
import { CommentDialog } from "./CommentDialog";
import styles from "./panes.module.css";
import type { Review } from "./queue";
import { ReferenceHeader } from "./ReferenceHeader";
import { hasMemoryApart, type Reference, referencesOf } from "./references";
import type { Sitting } from "./sitting";

interface ReferencePaneProps {
  project: Project;
  sitting: Sitting;
  review: Review;
  reachable: Review[];
  seconds: number;
  /** Of the flagged window's page. */
  flagSeconds: number;
}

/** One reference at a time, at the flagged window's paper speed and, if it fits, its gain. */
export function ReferencePane(props: ReferencePaneProps) {
  const { project, sitting, review, reachable, seconds, flagSeconds } = props;
  const [{ index, fromMemory }, choose] = useStateFor(review.id, { index: 0, fromMemory: false });
  const references = referencesOf(review, fromMemory);
  const reference = references[index];
  const [flipped, setFlipped] = useStateFor(`${review.id} ${index} ${fromMemory}`, false);
  const mirrored = flipped !== (reference?.mirrored ?? false);
  const [disputing, setDisputing] = useState<Reference>();
  const disputed =
    reference?.disputed || sitting.state.disputed.includes(reference?.sequence.id ?? 0);

  const show = (next: number) => choose({ index: next, fromMemory });
  const turn = (by: number) => show((index + by + references.length) % references.length || 0);
  const firstContrast = review.contrasts.length && references.length - review.contrasts.length;
  const switchSource = () =>
    hasMemoryApart(review) && choose({ index: 0, fromMemory: !fromMemory });
  const dispute = () => disputed || setDisputing(reference);
  useKeys([
    { keys: ["r"], run: () => turn(1) },
    { keys: ["Shift+r"], run: () => turn(-1) },
    { keys: ["x"], run: () => show(index < firstContrast ? firstContrast : 0) },
    { keys: ["o"], run: switchSource },
    { keys: ["f"], run: () => setFlipped(!flipped) },
    { keys: ["d"], run: dispute },
  ]);

  const sceneBeside = (flag: Review, shown: Reference): Scene => ({
    ...sceneOf(shown.sequence, seconds),
    mirrored: shown.mirrored,
    comparedWith: sceneOf(flag.sequence, flagSeconds),
  });
  const ahead = reachable.flatMap((next) =>
    referencesOf(next)
      .slice(0, 1)
      .map((first) => sceneBeside(next, first)),
  );
  return (
    <section className={styles.pane} style={{ flexGrow: seconds }} aria-label="References">
      {reference ? (
        <>
          <ReferenceHeader
            {...{ project, review, reference, fromMemory, mirrored, disputed }}
            onChoose={(chosen) => show(references.indexOf(chosen))}
            onSwitchSource={switchSource}
            onMirror={() => setFlipped(!flipped)}
            onDispute={dispute}
          />
          <EegPlot
            project={project}
            scene={{ ...sceneBeside(review, reference), mirrored }}
            ahead={ahead}
            label={`EEG of a reference labelled ${reference.label}`}
            described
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
  return (
    <EmptyState icon={EyeOff} title="Blind read">
      {review.answer === null
        ? "Choose a class first. You then see the label, the suggestion and the references, where there are any, and may revise."
        : "The suggestion comes once your answer is saved. Space goes on without it."}
    </EmptyState>
  );
}
