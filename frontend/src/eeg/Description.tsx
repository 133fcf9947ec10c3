import { useQuery } from "@tanstack/react-query";
import type { Project } from "../app/project";
import styles from "./controls.module.css";
import { descriptionQuery } from "./queries";
import type { Sequence } from "./scene";
import { useSettings } from "./settings";

/** What the window measures, in clinical words, and a button that marks what was counted. */
export function Description({ project, sequence }: { project: Project; sequence: Sequence }) {
  const { settings, step } = useSettings();
  const { text, marks = [], pattern } = useQuery(descriptionQuery(project, sequence)).data ?? {};
  const counted = `${marks.length} ${pattern === "periodic" ? "discharges" : "cycles"}`;
  return (
    <div className={styles.description}>
      <p title={text && `Measured from the signal: ${text}`}>{text ?? "\u00a0"}</p>
      {marks.length > 0 && (
        <button
          type="button"
          aria-pressed={settings.marks}
          title={`Mark the ${counted} that were counted (Q)`}
          onClick={() => step("marks")}
        >
          Mark {counted}
        </button>
      )}
    </div>
  );
}
