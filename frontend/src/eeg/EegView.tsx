/** Self-contained views of EEG. Each fills its parent's height; a page holds one. */

import type { ReactNode } from "react";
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
import { type KeyGroup, useViewerKeys } from "./viewerKeys";

export function SequenceView({ project, sequence }: { project: Project; sequence: Sequence }) {
  return <View project={project} panning={useSequencePanning(project, sequence)} />;
}

interface Additions {
  /** The page's own keys, for the list of keys. */
  keys?: KeyGroup[];
  /** Puts the page's own lanes and shading around the plot. */
  wrapPlot?: (plot: ReactNode) => ReactNode;
}

interface RecordingViewProps extends Additions {
  project: Project;
  recordingId: number;
  /** The time in the middle of the view. */
  second: number;
  onMove: (second: number) => void;
}

export function RecordingView({
  project,
  recordingId,
  second,
  onMove,
  ...more
}: RecordingViewProps) {
  const view = around(second, pageSeconds(project, useSettings().settings.page));
  const panning = usePanning(project, { recordingId, view }, onMove);
  return <View project={project} panning={panning} {...more} />;
}

function View(props: Additions & { project: Project; panning: Panning }) {
  const { project, panning, keys, wrapPlot = (plot) => plot } = props;
  const { settings } = useSettings();
  const { scene } = panning;
  useViewerKeys(panning);
  return (
    <section className={styles.view} aria-label="EEG viewer" onMouseDown={keepFocus}>
      <div className={styles.viewBar}>
        <Toolbar project={project} />
        {scene.sequence && <Description project={project} sequence={scene.sequence} />}
        <PanControls panning={panning} />
        <KeysHelp groups={keys} />
      </div>
      {wrapPlot(
        <EegPlot project={project} scene={scene} label="EEG" onPan={panning.pan} described />,
      )}
      {settings.spectrograms && <Surroundings project={project} panning={panning} />}
    </section>
  );
}
