import { Checkbox, NumberField } from "../ui";
import styles from "./options.module.css";
import type { Settings } from "./rounds";

type Plan = NonNullable<Settings["review"]>;

/** How the flags are read: by how many raters, blind or not, and with which controls. */
export function ReadingOptions({ plan, onChange }: { plan: Plan; onChange: (plan: Plan) => void }) {
  const set = (change: Plan) => onChange({ ...plan, ...change });
  const hasControls = Boolean(plan.random_controls || plan.repeat_controls || plan.gold_controls);
  const control = { min: 0, placeholder: "0" };
  return (
    <>
      <div className={styles.options}>
        <NumberField
          label="Raters for each flag"
          hint="Two or more let you measure how far experts agree."
          min={1}
          placeholder="1"
          value={plan.raters}
          onChange={(raters) => set({ raters })}
        />
        <Checkbox
          label="Adaptive"
          hint="Ask two raters, and a third only where they differ."
          value={plan.adaptive ?? false}
          onChange={(adaptive) => set({ adaptive })}
        />
        <Checkbox
          label="Blind"
          hint="Experts answer before they see the label and the suggestion, so that neither sways them."
          value={plan.blind ?? false}
          onChange={(blind) => set({ blind })}
        />
      </div>
      <div className={styles.options}>
        <NumberField
          {...control}
          label="Random controls"
          hint="This many random sequences are mixed in, to measure how many labels are still wrong."
          value={plan.random_controls}
          onChange={(random_controls) => set({ random_controls })}
        />
        <NumberField
          {...control}
          label="Repeat controls"
          hint="Each expert reads this many earlier flags again, to measure their consistency."
          value={plan.repeat_controls}
          onChange={(repeat_controls) => set({ repeat_controls })}
        />
        <NumberField
          {...control}
          label="Gold controls"
          hint="This many sequences with an agreed label are mixed in, to check each expert."
          value={plan.gold_controls}
          onChange={(gold_controls) => set({ gold_controls })}
        />
        <NumberField
          label="Flags read blind (%)"
          hint="Controls are read blind. Some flags are too, so that nobody can tell which is which."
          min={1}
          max={100}
          placeholder="25"
          disabled={!hasControls || plan.blind}
          value={plan.blind_share && Math.round(100 * plan.blind_share)}
          onChange={(percent) => set({ blind_share: percent && percent / 100 })}
        />
      </div>
    </>
  );
}
