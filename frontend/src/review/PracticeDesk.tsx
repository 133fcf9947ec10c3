import { useRef } from "react";
import type { Schemas } from "../api/client";
import type { Project } from "../app/project";
import { Description } from "../eeg/Description";
import { EegPlot } from "../eeg/EegPlot";
import { PanControls } from "../eeg/PanControls";
import { Surroundings } from "../eeg/Surroundings";
import { pageSeconds, sceneOf } from "../eeg/scene";
import { useSettings } from "../eeg/settings";
import { useKeys } from "../eeg/useKeys";
import { useSequencePanning } from "../eeg/usePanning";
import { useViewerKeys } from "../eeg/viewerKeys";
import { Button } from "../ui/Button";
import { Badge, ClassBadge } from "../ui/badges";
import { formatCount } from "../ui/format";
import answers from "./answers.module.css";
import { ClassButtons } from "./ClassButtons";
import { useClassKeys } from "./keys";
import styles from "./panes.module.css";

export type PracticeItem = Schemas["PracticeItem"];

interface PracticeDeskProps {
  project: Project;
  item: PracticeItem;
  next: PracticeItem | undefined;
  answer: string | undefined;
  onAnswer: (label: string) => void;
  onNext: () => void;
}

export function PracticeDesk({ project, item, next, answer, onAnswer, onNext }: PracticeDeskProps) {
  const { classes } = project;
  const { settings } = useSettings();
  const panning = useSequencePanning(project, item.sequence);
  const shown = useRef<PracticeItem>(undefined);
  const choose = (label: string) => !answer && shown.current === item && onAnswer(label);
  const onChange = (onScreen: boolean) => {
    shown.current = onScreen ? item : undefined;
  };
  useViewerKeys(panning);
  useKeys([...useClassKeys(choose), { keys: ["Enter", " "], run: () => answer && onNext() }]);

  return (
    <>
      <section className={styles.pane} aria-label="Window to read">
        <div className={styles.header}>
          <div className={styles.headline}>
            <h2 aria-live="polite">
              {answer ? <Feedback {...{ item, answer }} /> : "Which class is the shaded window?"}
            </h2>
            <PanControls panning={panning} />
          </div>
          <div className={styles.facts}>
            <p>{answer ? groundsOf(item) : "This is practice: nothing is recorded."}</p>
          </div>
          {answer && <Description project={project} sequence={item.sequence} />}
        </div>
        <EegPlot
          project={project}
          scene={panning.scene}
          ahead={next && [sceneOf(next.sequence, pageSeconds(project, settings.page))]}
          label="EEG of the window and its context"
          shown={{ key: item, onChange }}
          onPan={panning.pan}
          described={answer !== undefined}
        />
      </section>
      {settings.spectrograms && (
        <Surroundings project={project} panning={panning} hideLabels={!answer} />
      )}
      <div className={answers.bar}>
        <ClassButtons
          classes={classes}
          shares={answer ? sharesOf(item) : null}
          chosen={answer ?? null}
          onChoose={choose}
        />
        <Button variant="primary" disabled={!answer} onClick={onNext}>
          <kbd aria-hidden>↵</kbd> Next
        </Button>
      </div>
    </>
  );
}

function Feedback({ item, answer }: { item: PracticeItem; answer: string }) {
  const agrees = answer === item.label;
  return (
    <>
      <Badge tone={agrees ? "good" : "warning"}>
        {agrees ? "You agree" : `You answered ${answer}`}
      </Badge>
      <small>The agreed label is</small> <ClassBadge label={item.label} />
    </>
  );
}

function groundsOf({ votes, adjudicated }: PracticeItem): string {
  const counts = Object.entries(votes)
    .sort(([, a], [, b]) => b - a)
    .map(([label, count]) => `${label} ${formatCount(count)}`);
  return `${adjudicated ? "Decided by adjudication. " : ""}Votes: ${counts.join(", ") || "none"}`;
}

function sharesOf({ votes }: PracticeItem): Record<string, number> {
  const total = Object.values(votes).reduce((sum, count) => sum + count, 0);
  return Object.fromEntries(Object.entries(votes).map(([label, count]) => [label, count / total]));
}
