import { ClassBadge, classColor, formatCount } from "../ui";
import styles from "./ClassShares.module.css";

interface ClassSharesProps {
  classes: readonly string[];
  counts: Record<string, number>;
}

/** One bar divided among the classes, with each one's count below it. */
export function ClassShares({ classes, counts }: ClassSharesProps) {
  return (
    <div>
      <div className={styles.bar}>
        {classes
          .filter((label) => counts[label])
          .map((label) => (
            <span
              key={label}
              style={{ flexGrow: counts[label], background: classColor(classes, label) }}
            />
          ))}
      </div>
      <ul className={styles.legend} aria-label="Labels of each class">
        {classes.map((label) => (
          <li key={label}>
            <ClassBadge classes={classes} label={label} />{" "}
            <span className="muted">{formatCount(counts[label] ?? 0)}</span>
          </li>
        ))}
      </ul>
    </div>
  );
}
