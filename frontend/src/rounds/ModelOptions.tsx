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
import type { Settings } from "./rounds";

interface OptionsProps {
  settings: Settings;
  set: (change: Settings) => void;
}

export function RankingOptions({ settings, set }: OptionsProps) {
  const { classes } = useProject();
  const chosen = settings.strategies ?? ["context"];
  return (
    <>
      <fieldset>
        <legend>Strategies (several share the budget equally)</legend>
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
          label="Probabilities"
          hint="A model learns its own training labels by heart, so in-sample flags are worse."
          options={choicesOf(SCORINGS)}
          value={settings.scoring ?? "out-of-fold"}
          onChange={(scoring) => set({ scoring })}
        />
        <SelectField
          label="Class to set aside"
          hint="Left to a binary screen, and neither flagged nor suggested."
          options={[{ value: "", label: "None" }, ...optionsOf(classes)]}
          value={settings.set_aside ?? ""}
          onChange={(label) => set({ set_aside: label || null })}
        />
        <SelectField
          label="References"
          hint="NNK passes over one that repeats a nearer one."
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
          label="Embedding"
          options={choicesOf(EMBEDDINGS)}
          value={settings.embedding ?? "default"}
          onChange={(embedding) => set({ embedding })}
        />
        <SelectField
          label="Start from"
          hint="Where there is none, the next in the list."
          options={choicesOf(STARTS)}
          value={settings.start ?? "last-round"}
          onChange={(start) => set({ start })}
        />
        <NumberField
          label="Epochs"
          min={1}
          placeholder="To suit the data"
          value={settings.epochs ?? undefined}
          onChange={(epochs) => set({ epochs })}
        />
        <NumberField
          label="Balanced size"
          hint="Use only this many sequences."
          min={10}
          placeholder="All sequences"
          value={settings.balanced_size ?? undefined}
          onChange={(balanced_size) => set({ balanced_size })}
        />
      </div>
      <div className={styles.options}>
        <SelectField
          label="Stopping"
          hint="NNK sets no patients aside, but trains for longer."
          options={choicesOf(STOPPINGS)}
          value={settings.stopping ?? "validation"}
          onChange={(stopping) => set({ stopping })}
        />
        <NumberField
          label="Seed"
          min={0}
          placeholder="0"
          value={settings.seed}
          onChange={(seed) => set({ seed })}
        />
        <Checkbox
          label="Report baselines"
          hint="Also train the plain CNN and the MLP, for comparison."
          value={settings.baselines ?? false}
          onChange={(baselines) => set({ baselines })}
        />
        <Checkbox
          label="Report known patients"
          hint="Also evaluate on a split that shares patients. It yields no flags."
          value={settings.known_patients ?? false}
          onChange={(known_patients) => set({ known_patients })}
        />
      </div>
    </>
  );
}
