import { Highlighter, PanelRightClose, PanelRightOpen } from "lucide-react";
import { useEffect, useRef, useState } from "react";
import type { Project } from "../app/project";
import { EegPlot } from "../eeg/EegPlot";
import { PanControls } from "../eeg/PanControls";
import { Surroundings } from "../eeg/Surroundings";
import { pageSeconds, sceneOf } from "../eeg/scene";
import { useSettings } from "../eeg/settings";
import { useKeys } from "../eeg/useKeys";
import { useSequencePanning } from "../eeg/usePanning";
import { useStateFor } from "../eeg/useStateFor";
import { useViewerKeys } from "../eeg/viewerKeys";
import { Button } from "../ui/Button";
import { AnswerBar } from "./AnswerBar";
import { locationOf } from "./channels";
import { FetchAhead } from "./FetchAhead";
import { FlagHeader } from "./FlagHeader";
import { HeadMap } from "./HeadMap";
import { NeighbourLabels } from "./NeighbourLabels";
import styles from "./panes.module.css";
import { isHidden, type Queue, type Review, runOf, withinReach } from "./queue";
import { ReferencePane } from "./ReferencePane";
import { RunPager } from "./RunPager";
import { referencesOf } from "./references";
import type { Sitting } from "./sitting";
import { useAfterPaint } from "./useAfterPaint";
import { putsSeizureInDoubt } from "./verdicts";

/** However long the page, a reference gets this much of the flagged window's width. */
const LEAST_REFERENCE_SHARE = 4 / 7;

interface DeskProps {
  project: Project;
  sitting: Sitting;
  queue: Queue;
  review: Review;
}

/** The flagged window beside a reference, over the spectrograms and the answers. */
export function Desk({ project, sitting, queue, review }: DeskProps) {
  const { settings, step } = useSettings();
  const panning = useSequencePanning(project, review.sequence);
  const shown = useShown(sitting, review);
  const run = runOf(queue, review);
  const [wholeRun, setWholeRun] = useStateFor(run.map(({ id }) => id).join(), false);
  useViewerKeys(panning);
  useKeys([
    { keys: ["w"], run: () => step("references") },
    { keys: ["p"], run: () => step("channels") },
  ]);
  const location = settings.channels ? locationOf(project, review) : undefined;
  const seizureInDoubt = putsSeizureInDoubt(project, review);
  const mayHaveReferences = isHidden(review) || review.partial || referencesOf(review).length > 0;

  // What is not on view is prepared late, so that a key press has only its own flag to show.
  const lagging = useAfterPaint(shown.ever ? queue : undefined);
  const reachable = lagging ? withinReach(lagging) : [];
  const seconds = pageSeconds(project, settings.page);
  const referenceSeconds = Math.max(
    Math.min(seconds, project.window),
    Math.round(seconds * LEAST_REFERENCE_SHARE),
  );
  return (
    <>
      <div className={styles.panes}>
        <section className={styles.pane} style={{ flexGrow: seconds }} aria-label="Flagged window">
          <div className={styles.top}>
            <FlagHeader project={project} review={review} last={queue.trail.at(-1)}>
              {run.length > 1 && (
                <RunPager
                  {...{ sitting, run, review, wholeRun }}
                  onToggle={() => setWholeRun(!wholeRun)}
                />
              )}
              <PanControls panning={panning} />
              {review.channels && (
                <Button
                  variant="quiet"
                  small
                  icon={Highlighter}
                  aria-label="Tint the channels"
                  aria-pressed={settings.channels}
                  title="Tint the channels that carry the suggested pattern (P)"
                  onClick={() => step("channels")}
                />
              )}
              <Button
                variant="quiet"
                small
                icon={settings.references ? PanelRightClose : PanelRightOpen}
                aria-label={settings.references ? "Hide the references" : "Show the references"}
                title="Hide or show the references (W)"
                onClick={() => step("references")}
              />
            </FlagHeader>
            {location && <HeadMap location={location} />}
          </div>
          <EegPlot
            project={project}
            scene={panning.scene}
            ahead={reachable.map(({ sequence }) => sceneOf(sequence, seconds))}
            label="EEG of the flagged window and its context"
            shown={{ key: review.id, onChange: shown.set }}
            onPan={panning.pan}
            tints={location}
            described={!isHidden(review)}
          />
        </section>
        {settings.references && mayHaveReferences && (
          <ReferencePane
            {...{ project, sitting, review }}
            reachable={reachable}
            seconds={referenceSeconds}
            flagSeconds={seconds}
          />
        )}
      </div>
      {(settings.spectrograms || seizureInDoubt) && (
        <Surroundings
          project={project}
          panning={panning}
          hideLabels={isHidden(review)}
          aside={(labels) => (
            <NeighbourLabels sequence={review.sequence} labels={labels} urgent={seizureInDoubt} />
          )}
        />
      )}
      <AnswerBar
        {...{ sitting, queue, review, wholeRun }}
        classes={project.classes}
        neighbours={run.filter((member) => member !== review)}
        isShown={shown.isNow}
      />
      {lagging && (
        <FetchAhead {...{ project, sitting, seconds, referenceSeconds }} queue={lagging} />
      )}
    </>
  );
}

/** Follows which window is on screen, and runs the stopwatch for it while the tab is in front. */
function useShown(sitting: Sitting, review: Review) {
  const reviewId = useRef<number>(undefined);
  const [ever, setEver] = useState(false);
  useEffect(() => {
    const follow = () => sitting.stopwatch.watch(document.hidden ? undefined : reviewId.current);
    document.addEventListener("visibilitychange", follow);
    return () => {
      document.removeEventListener("visibilitychange", follow);
      sitting.stopwatch.watch(undefined);
    };
  }, [sitting]);
  return {
    ever,
    isNow: () => reviewId.current === review.id,
    set(onScreen: boolean) {
      reviewId.current = onScreen ? review.id : undefined;
      sitting.stopwatch.watch(reviewId.current);
      if (onScreen) setEver(true);
    },
  };
}
