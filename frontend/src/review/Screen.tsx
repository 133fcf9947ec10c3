import { ArrowLeft } from "lucide-react";
import type { ReactNode } from "react";
import { Link } from "wouter";
import { type Project, projectPath } from "../app/project";
import { KeysHelp } from "../eeg/KeysHelp";
import { Toolbar } from "../eeg/Toolbar";
import { keepFocus } from "../eeg/useKeys";
import type { KeyGroup } from "../eeg/viewerKeys";
import { SimulatedBadge } from "../ui/badges";
import { useTitle } from "../ui/layout";
import { ClassGuide } from "./ClassGuide";
import styles from "./screen.module.css";

interface ScreenProps {
  project: Project;
  title: string;
  keys: KeyGroup[];
  /** Stands in the bar, beside the display settings. */
  status: ReactNode;
  children: ReactNode;
}

/** The whole viewport under one slim bar, so that the EEG gets nearly all of it. */
export function Screen({ project, title, keys, status, children }: ScreenProps) {
  useTitle(`${title} · ${project.name}`);
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: it only keeps clicks from moving the focus
    <div className={styles.screen} onMouseDown={keepFocus}>
      <header className={styles.bar}>
        <Link href={projectPath(project)} className={styles.home} title={`Back to ${project.name}`}>
          <ArrowLeft size={15} aria-hidden />
          <span>{project.name}</span>
        </Link>
        <h1 className="visually-hidden">{title}</h1>
        {project.simulated && <SimulatedBadge />}
        <Toolbar project={project} />
        <div className={styles.status}>
          {status}
          <span className={styles.helps}>
            <ClassGuide classes={project.classes} />
            <KeysHelp groups={keys} />
          </span>
        </div>
      </header>
      <main className={styles.main}>{children}</main>
    </div>
  );
}
