import { useProject } from "../app/project";
import { NumberField } from "../ui";
import styles from "./options.module.css";
import type { OptionsProps } from "./rounds";

/** A field for each class. One that is left empty is not sent, and weighs 1. */
export function ClassWeights({ settings, set }: OptionsProps) {
  const { classes } = useProject();
  const weights = new Map(Object.entries(settings.class_weights ?? {}));
  const change = (name: string, weight: number | undefined) => {
    if (weight === undefined) weights.delete(name);
    else weights.set(name, weight);
    set({ class_weights: Object.fromEntries(weights) });
  };
  return (
    <fieldset>
      <legend>How much it matters to miss a class</legend>
      <div className={styles.weights}>
        {classes.map((name) => (
          <NumberField
            key={name}
            label={`Weight of ${name}`}
            min={0.01}
            max={100}
            step="any"
            placeholder="1"
            value={weights.get(name)}
            onChange={(weight) => change(name, weight)}
          />
        ))}
      </div>
      <small className="muted">
        Give a class 5 if missing it is five times as bad as missing another. It is then suggested
        more readily, and its labels are doubted less.
      </small>
    </fieldset>
  );
}
