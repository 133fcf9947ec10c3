/** Self-contained views of EEG. Each fills its parent's height; a page holds one. */

import type { Project } from "../app/project";
import styles from "./controls.module.css";
import { Description } from "./Description";
import { EegPlot } from "./EegPlot";
import { KeysHelp } from "./KeysHelp";
import { PanControls } from "./PanControls";
import { Surroundings } from "./Surroundings";
import { around, pageSeconds, type Sequence } from "./scene";
import { useSettings } from "./settings";
import { Toolbar } from "./Toolbar";
import { keepFocus } from "./useKeys";
import { type Panning, usePanning, useSequencePanning } from "./usePanning";
import { useViewerKeys } from "./viewerKeys";

export function SequenceView({ project, sequence }: { project: Project; sequence: Sequence }) {
  return <View project={project} panning={useSequencePanning(project, sequence)} />;
}

interface RecordingViewProps {
  project: Project;
  recordingId: number;
  /** The time in the middle of the view. */
  second: number;
  onMove: (second: number) => void;
}

export function RecordingView({ project, recordingId, second, onMove }: RecordingViewProps) {
  const view = around(second, pageSeconds(project, useSettings().settings.page));
  return <View project={project} panning={usePanning(project, { recordingId, view }, onMove)} />;
}

function View({ project, panning }: { project: Project; panning: Panning }) {
  const { settings } = useSettings();
  const { scene } = panning;
  useViewerKeys(panning);
  return (
    <section className={styles.view} aria-label="EEG viewer" onMouseDown={keepFocus}>
      <div className={styles.viewBar}>
        <Toolbar project={project} />
        {scene.sequence && <Description project={project} sequence={scene.sequence} />}
        <PanControls panning={panning} />
        <KeysHelp />
      </div>
      <EegPlot project={project} scene={scene} label="EEG" onPan={panning.pan} described />
      {settings.spectrograms && <Surroundings project={project} panning={panning} />}
    </section>
  );
}
