import { ChevronLeft, ChevronRight } from "lucide-react";
import { useKeys } from "../eeg/useKeys";
import { Button } from "../ui/Button";
import styles from "./panes.module.css";
import type { Review } from "./queue";
import type { Sitting } from "./sitting";

interface RunPagerProps {
  sitting: Sitting;
  run: Review[];
  review: Review;
  wholeRun: boolean;
  onToggle: () => void;
}

/** Pages through a run of similar neighbours, and lets one answer hold for all of them. */
export function RunPager({ sitting, run, review, wholeRun, onToggle }: RunPagerProps) {
  const index = run.indexOf(review);
  const turn = (by: number) => sitting.show(run.at((index + by) % run.length) ?? review);
  useKeys([
    { keys: [",", "["], run: () => turn(-1) },
    { keys: [".", "]"], run: () => turn(1) },
    { keys: ["a"], run: onToggle },
  ]);
  const seen = run.filter((member) => member === review || sitting.stopwatch.wasSeen(member.id));
  return (
    <div className={styles.run}>
      <Button
        variant="quiet"
        small
        icon={ChevronLeft}
        aria-label="Earlier in the run"
        title="Earlier in the run (,)"
        onClick={() => turn(-1)}
      />
      <span>
        Run: {index + 1} of {run.length}{" "}
        <small className={styles.words}>({seen.length} seen)</small>
      </span>
      <Button
        variant="quiet"
        small
        icon={ChevronRight}
        aria-label="Later in the run"
        title="Later in the run (.)"
        onClick={() => turn(1)}
      />
      <Button variant="quiet" small aria-pressed={wholeRun} onClick={onToggle}>
        <kbd aria-hidden>A</kbd> <span className={styles.words}>Answer</span> all
      </Button>
    </div>
  );
}
