import type { CSSProperties } from "react";
import { useProject } from "../app/project";
import { classColor } from "../ui/classColors";
import { formatProbability } from "../ui/format";
import styles from "./answers.module.css";
import { KEYED_CLASSES } from "./keys";

interface ClassButtonsProps {
  classes: string[];
  /** From 0 to 1 by class, shown as a figure and a bar. */
  shares: Record<string, number> | null;
  chosen: string | null;
  onChoose: (label: string) => void;
}

export function ClassButtons({ classes, shares, chosen, onChoose }: ClassButtonsProps) {
  const project = useProject();
  const retired = project.retired_classes;
  const known = shares && new Map(Object.entries(shares));
  return (
    <fieldset className={styles.classes} aria-label="Classes">
      {classes.map((label, index) => {
        if (retired.includes(label) && label !== chosen) return null;
        const share = known && (known.get(label) ?? 0);
        const colour = classColor(project, label);
        return (
          <button
            key={label}
            type="button"
            title={label}
            aria-pressed={label === chosen}
            onClick={() => onChoose(label)}
          >
            {index < KEYED_CLASSES && <kbd aria-hidden>{index + 1}</kbd>}
            <span>{label}</span>
            {share !== null && <small>{formatProbability(share)}</small>}
            <i
              style={{ "--class": colour, "--share": `${100 * (share ?? 0)}%` } as CSSProperties}
            />
          </button>
        );
      })}
    </fieldset>
  );
}
