import type { Schemas } from "../api/client";
import { useProject } from "../app/project";
import { Checkbox, optionsOf, SelectField, TextField } from "../ui";
import type { OptionsProps } from "./rounds";

export function BudgetField({ task, settings, set }: OptionsProps & { task: Schemas["Task"] }) {
  const usual = task === "label" ? "20" : "about 4% of the labels";
  return (
    <TextField
      label="Budget"
      hint={`How many sequences the experts get: a number such as 200, or a share such as 5%. Left empty, ${usual}.`}
      placeholder="Automatic"
      value={String(settings.budget ?? "")}
      onChange={(budget) => set({ budget: budget || null })}
    />
  );
}

/** What only a round that asks for first labels has. */
export function AskingOptions({ settings, set }: OptionsProps) {
  const { classes } = useProject();
  return (
    <>
      <SelectField
        label="Look for"
        hint="To find a rare class: one window of each suspected episode, the likeliest first."
        options={[{ value: "", label: "No class in particular" }, ...optionsOf(classes)]}
        value={settings.look_for ?? ""}
        onChange={(label) => set({ look_for: label || null })}
      />
      <Checkbox
        label="Keep asking"
        hint="The next round starts by itself as the queue runs low, so that nobody waits."
        value={settings.keep_asking ?? false}
        onChange={(keep_asking) => set({ keep_asking })}
      />
    </>
  );
}
