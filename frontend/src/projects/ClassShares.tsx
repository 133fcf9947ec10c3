import { useProject } from "../app/project";
import { ClassBadge, classColor, formatCount } from "../ui";
import styles from "./ClassShares.module.css";

/** One bar divided among the classes, with each one's count below it. */
export function ClassShares({ counts }: { counts: Record<string, number> }) {
  const project = useProject();
  const { classes } = project;
  return (
    <div>
      <div className={styles.bar}>
        {classes
          .filter((label) => counts[label])
          .map((label) => (
            <span
              key={label}
              style={{ flexGrow: counts[label], background: classColor(project, label) }}
            />
          ))}
      </div>
      <ul className={styles.legend} aria-label="Labels of each class">
        {classes.map((label) => (
          <li key={label}>
            <ClassBadge label={label} />{" "}
            <span className="muted">{formatCount(counts[label] ?? 0)}</span>
          </li>
        ))}
      </ul>
    </div>
  );
}
