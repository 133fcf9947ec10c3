import { Checkbox, NumberField, optionsOf, SelectField, TextField } from "../ui";
import type { OptionsProps } from "./options";
import { PairsField } from "./PairsField";
import { useLabelTargets } from "./UnknownLabels";

const AUTOMATIC = { value: "", label: "Automatic" } as const;

function SignalOptions({ options, edit }: OptionsProps) {
  return (
    <div className="stack">
      <h3>Recordings</h3>
      <SelectField
        label="Unit (--unit)"
        hint="For channels whose own unit is unknown or implausible."
        data-short
        options={[AUTOMATIC, ...optionsOf(["nV", "uV", "mV", "V"] as const)]}
        value={options.unit ?? ""}
        onChange={(unit) => edit({ unit: unit || null })}
      />
      <Checkbox
        label="Invert the polarity (--invert)"
        value={options.invert ?? false}
        onChange={(invert) => edit({ invert })}
      />
      <Checkbox
        label="Trust the file's size over its header (--use-file-size)"
        value={options.use_file_size ?? false}
        onChange={(use_file_size) => edit({ use_file_size })}
      />
      <Checkbox
        label="Replace the signal of recordings that are here (--replace-signal)"
        hint="Their labels stay."
        value={options.replace_signal ?? false}
        onChange={(replace_signal) => edit({ replace_signal })}
      />
      <Checkbox
        label="Make a gap where every channel is flat for 5 s (--flat-as-gap)"
        value={options.flat_as_gap ?? false}
        onChange={(flat_as_gap) => edit({ flat_as_gap })}
      />
      <Checkbox
        label="Without a .21E file, take Nihon Kohden's standard names (--standard-names)"
        value={options.standard_names ?? false}
        onChange={(standard_names) => edit({ standard_names })}
      />
      <Checkbox
        label="Make labels of their annotations (--annotations)"
        value={options.annotations ?? false}
        onChange={(annotations) => edit({ annotations })}
      />
      <NumberField
        label="Number of channels (--channel-count)"
        hint="For a header that gives two numbers."
        data-short
        min={1}
        placeholder="Automatic"
        value={options.channel_count ?? undefined}
        onChange={(count) => edit({ channel_count: count ?? null })}
      />
      <PairsField
        legend="Electrodes under other names (--channel)"
        names={["Electrode", "Channel's label or number"]}
        pairs={options.channels ?? {}}
        onChange={(channels) => edit({ channels })}
      />
    </div>
  );
}

function LabelOptions({ options, edit }: OptionsProps) {
  return (
    <div className="stack">
      <h3>Label files</h3>
      <div className="field-grid">
        <SelectField
          label="1:23:45 means (--times)"
          options={
            [
              AUTOMATIC,
              { value: "elapsed", label: "Time elapsed" },
              { value: "clock", label: "Clock time" },
              { value: "time-of-day", label: "Time of day, whatever the recording's date" },
            ] as const
          }
          value={options.times ?? ""}
          onChange={(times) => edit({ times: times || null })}
        />
        <SelectField
          label="Decimal mark (--decimal)"
          options={
            [
              AUTOMATIC,
              { value: "point", label: "Point" },
              { value: "comma", label: "Comma" },
            ] as const
          }
          value={options.decimal ?? ""}
          onChange={(decimal) => edit({ decimal: decimal || null })}
        />
      </div>
      <div className="field-grid">
        <TextField
          label="Encoding (--encoding)"
          placeholder="Automatic"
          value={options.encoding ?? ""}
          onChange={(encoding) => edit({ encoding: encoding || null })}
        />
        <TextField
          label="Sheet (--sheet)"
          placeholder="Automatic"
          value={options.sheet ?? ""}
          onChange={(sheet) => edit({ sheet: sheet || null })}
        />
      </div>
      <Checkbox
        label="Replace labels that experts reviewed (--replace-reviewed)"
        value={options.replace_reviewed ?? false}
        onChange={(replace_reviewed) => edit({ replace_reviewed })}
      />
      <PairsField
        legend="Labels under other names (--map)"
        names={["Label in the file", "Class"]}
        choices={useLabelTargets()}
        pairs={options.mapping ?? {}}
        onChange={(mapping) => edit({ mapping })}
      />
    </div>
  );
}

/** Each field shows its name on the command line, because the server's messages use that. */
export function OptionFields(props: OptionsProps) {
  return (
    <div className="columns">
      <SignalOptions {...props} />
      <LabelOptions {...props} />
    </div>
  );
}
