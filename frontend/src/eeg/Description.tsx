import { useQuery } from "@tanstack/react-query";
import type { Project } from "../app/project";
import styles from "./controls.module.css";
import { descriptionQuery } from "./queries";
import type { Sequence } from "./scene";

/** What the window measures, in clinical words. */
export function Description({ project, sequence }: { project: Project; sequence: Sequence }) {
  const text = useQuery(descriptionQuery(project, sequence)).data?.text;
  return (
    <p className={styles.description} title={text && `Measured from the signal: ${text}`}>
      {text ?? "\u00a0"}
    </p>
  );
}
