import type { Schemas } from "../api/client";
import { useProject } from "../app/project";
import { Checkbox, NumberField, optionsOf, SelectField, toggled } from "../ui";
import {
  choicesOf,
  EMBEDDINGS,
  REFERENCES,
  SCORINGS,
  STARTS,
  STOPPINGS,
  STRATEGIES,
} from "./choices";
import styles from "./options.module.css";
import type { OptionsProps } from "./rounds";

export function RankingOptions({ settings, set }: OptionsProps) {
  const { classes } = useProject();
  const chosen = settings.strategies ?? ["context"];
  return (
    <>
      <fieldset>
        <legend>How labels are ranked. Tick several to compare them; they share the budget.</legend>
        <div className={styles.options}>
          {(Object.keys(STRATEGIES) as Schemas["Strategy"][]).map((strategy) => (
            <Checkbox
              key={strategy}
              {...STRATEGIES[strategy]}
              value={chosen.includes(strategy)}
              onChange={() => set({ strategies: toggled(chosen, strategy) })}
            />
          ))}
        </div>
      </fieldset>
      <div className={styles.options}>
        <SelectField
          label="Who judges a label"
          hint="A model learns its own patients' labels by heart, errors included, so it misses more of them."
          options={choicesOf(SCORINGS)}
          value={settings.scoring ?? "out-of-fold"}
          onChange={(scoring) => set({ scoring })}
        />
        <SelectField
          label="Class to leave out"
          hint="It is neither flagged nor suggested. Choose Other to spend the experts' time on the patterns alone."
          options={[{ value: "", label: "None" }, ...optionsOf(classes)]}
          value={settings.set_aside ?? ""}
          onChange={(label) => set({ set_aside: label || null })}
        />
        <SelectField
          label="The model's references"
          hint="Choose varied ones if its nearest are often near copies of each other."
          options={choicesOf(REFERENCES)}
          value={settings.references ?? "nearest"}
          onChange={(references) => set({ references })}
        />
        <Checkbox
          label="Learn the channels"
          hint="Experts can then see which channels carry a suggested pattern."
          value={settings.channels ?? true}
          onChange={(channels) => set({ channels })}
        />
      </div>
    </>
  );
}

export function TrainingOptions({ settings, set }: OptionsProps) {
  return (
    <>
      <div className={styles.options}>
        <SelectField
          label="Network"
          hint="The HAMLET paper's two are slower, and are here for comparison."
          options={choicesOf(EMBEDDINGS)}
          value={settings.embedding ?? "default"}
          onChange={(embedding) => set({ embedding })}
        />
        <SelectField
          label="Start from"
          hint="If there is no such model yet, the next in the list is used."
          options={choicesOf(STARTS)}
          value={settings.start ?? "last-round"}
          onChange={(start) => set({ start })}
        />
        <NumberField
          label="Epochs"
          hint="Passes through the data. More take longer, and can learn the wrong labels too."
          min={1}
          placeholder="To suit the data"
          value={settings.epochs ?? undefined}
          onChange={(epochs) => set({ epochs })}
        />
        <NumberField
          label="Use only a sample"
          hint="This many sequences, equally many of each class. For a quick trial on a large project."
          min={10}
          placeholder="All sequences"
          value={settings.balanced_size ?? undefined}
          onChange={(balanced_size) => set({ balanced_size })}
        />
      </div>
      <div className={styles.options}>
        <SelectField
          label="When to stop training"
          hint="The second way spares no patients for the check, but is slower and was less accurate."
          options={choicesOf(STOPPINGS)}
          value={settings.stopping ?? "validation"}
          onChange={(stopping) => set({ stopping })}
        />
        <NumberField
          label="Seed"
          hint="The same seed and labels give the same flags. Change it to see what is chance."
          min={0}
          placeholder="0"
          value={settings.seed}
          onChange={(seed) => set({ seed })}
        />
        <Checkbox
          label="Report baselines"
          hint="Also train two simpler networks, and compare them in the report. It takes longer."
          value={settings.baselines ?? false}
          onChange={(baselines) => set({ baselines })}
        />
        <Checkbox
          label="Report known patients"
          hint="Also report the accuracy on patients that the model has seen, which flatters it."
          value={settings.known_patients ?? false}
          onChange={(known_patients) => set({ known_patients })}
        />
      </div>
    </>
  );
}
