import { useQuery } from "@tanstack/react-query";
import type { Project } from "../app/project";
import type { Sheet } from "./drawing";
import styles from "./plot.module.css";
import { descriptionQuery } from "./queries";
import type { Sequence } from "./scene";
import { fractionOf } from "./signal/geometry";

/** A line at each discharge or cycle that the description counted, with a dot on their channel. */
export function CountedMarks(props: { project: Project; sequence: Sequence; sheet: Sheet }) {
  const { project, sequence, sheet } = props;
  const { marks = [], channel } = useQuery(descriptionQuery(project, sequence)).data ?? {};
  const baseline = sheet.rows.find(({ name }) => name === channel)?.baseline ?? 0.01;
  return marks
    .map((second) => fractionOf(sequence.start + second, sheet.view))
    .filter((fraction) => fraction >= 0 && fraction <= 1)
    .map((fraction) => (
      <div key={fraction} className={styles.mark} data-mark style={{ left: `${100 * fraction}%` }}>
        <i style={{ top: `${100 * baseline}%` }} />
      </div>
    ));
}
