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
          min={1}
          placeholder="1"
          value={plan.raters}
          onChange={(raters) => set({ raters })}
        />
        <Checkbox
          label="Adaptive"
          hint="Ask two raters, and another only where they differ."
          value={plan.adaptive ?? false}
          onChange={(adaptive) => set({ adaptive })}
        />
        <Checkbox
          label="Blind"
          hint="Experts answer first, then see the suggestion and may revise."
          value={plan.blind ?? false}
          onChange={(blind) => set({ blind })}
        />
      </div>
      <div className={styles.options}>
        <NumberField
          {...control}
          label="Random controls"
          hint="Measure the share of labels still wrong."
          value={plan.random_controls}
          onChange={(random_controls) => set({ random_controls })}
        />
        <NumberField
          {...control}
          label="Repeat controls"
          hint="An expert's own earlier reviews, for their consistency."
          value={plan.repeat_controls}
          onChange={(repeat_controls) => set({ repeat_controls })}
        />
        <NumberField
          {...control}
          label="Gold controls"
          hint="Sequences whose label is agreed."
          value={plan.gold_controls}
          onChange={(gold_controls) => set({ gold_controls })}
        />
        <NumberField
          label="Flags read blind (%)"
          hint="So that a blind read does not give a control away."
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
