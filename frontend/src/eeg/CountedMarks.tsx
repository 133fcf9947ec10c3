import { useQuery } from "@tanstack/react-query";
import type { Project } from "../app/project";
import type { Sheet } from "./drawing";
import styles from "./plot.module.css";
import { descriptionQuery } from "./queries";
import type { Sequence } from "./scene";
import { fractionOf, rowPixels } from "./signal/geometry";

/** An arrow at each discharge or cycle that was counted, within the row that shows them best. */
export function CountedMarks(props: { project: Project; sequence: Sequence; sheet: Sheet }) {
  const { project, sequence, sheet } = props;
  const { marks = [], channel } = useQuery(descriptionQuery(project, sequence)).data ?? {};
  const row = sheet.rows.find(({ name }) => name === channel) ?? sheet.rows[0];
  const height = rowPixels(sheet.height, sheet.rows);
  const top = (row?.baseline ?? 0) * sheet.height - height / 2;
  return marks
    .map((second) => fractionOf(sequence.start + second, sheet.view))
    .filter((fraction) => fraction >= 0 && fraction <= 1)
    .map((fraction) => (
      <div
        key={fraction}
        className={styles.mark}
        data-mark
        style={{ left: `${100 * fraction}%`, top, height }}
      />
    ));
}
