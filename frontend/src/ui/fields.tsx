import { type ComponentProps, type ReactNode, useId } from "react";
import { ErrorNotice } from "./states";

interface Labelled<Value> {
  label: string;
  hint?: ReactNode;
  /** Keeps the label for screen readers only, as in a table's cell. */
  hideLabel?: boolean;
  value: Value;
  onChange: (value: Value) => void;
}

type Native<Tag extends "input" | "select" | "textarea"> = Omit<
  ComponentProps<Tag>,
  "value" | "onChange" | "children"
>;

interface FieldProps extends Pick<Labelled<unknown>, "label" | "hint" | "hideLabel"> {
  children: (control: { id: string; "aria-describedby"?: string }) => ReactNode;
}

function Field({ label, hint, hideLabel, children }: FieldProps) {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id} className={hideLabel ? "visually-hidden" : undefined}>
        {label}
      </label>
      {children({ id, "aria-describedby": hint ? `${id}-hint` : undefined })}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

export function TextField(props: Labelled<string> & Native<"input">) {
  const { label, hint, hideLabel, onChange, ...rest } = props;
  return (
    <Field {...{ label, hint, hideLabel }}>
      {(control) => (
        <input {...rest} {...control} onChange={(event) => onChange(event.target.value)} />
      )}
    </Field>
  );
}

/** An empty field is undefined, which leaves the choice to the server's default. */
export function NumberField(props: Labelled<number | undefined> & Native<"input">) {
  const { value, onChange, ...rest } = props;
  return (
    <TextField
      {...rest}
      type="number"
      value={value === undefined ? "" : String(value)}
      onChange={(text) => onChange(text === "" ? undefined : Number(text))}
    />
  );
}

export interface Option<Value extends string> {
  value: Value;
  label: string;
}

/** Options that show as they are spelt, such as classes. */
export function optionsOf<Value extends string>(values: readonly Value[]): Option<Value>[] {
  return values.map((value) => ({ value, label: value }));
}

export function SelectField<Value extends string>(
  props: Labelled<Value> & Native<"select"> & { options: readonly Option<Value>[] },
) {
  const { label, hint, hideLabel, onChange, options, ...rest } = props;
  return (
    <Field {...{ label, hint, hideLabel }}>
      {(control) => (
        <select {...rest} {...control} onChange={(event) => onChange(event.target.value as Value)}>
          {options.map((option) => (
            <option key={option.value} value={option.value}>
              {option.label}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

type CheckboxProps = Omit<Labelled<boolean>, "hideLabel"> & {
  disabled?: boolean;
  /** Radio buttons that share this name form a group. */
  radioGroup?: string;
};

export function Checkbox({ label, hint, value, onChange, disabled, radioGroup }: CheckboxProps) {
  const id = useId();
  return (
    <div className="checkbox">
      <input
        id={id}
        type={radioGroup ? "radio" : "checkbox"}
        name={radioGroup}
        checked={value}
        disabled={disabled}
        aria-describedby={hint ? `${id}-hint` : undefined}
        onChange={(event) => onChange(event.target.checked)}
      />
      <label htmlFor={id}>{label}</label>
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

export function RadioGroup<Value extends string>(
  props: Omit<Labelled<Value>, "hint"> & {
    options: readonly (Option<Value> & { hint?: string })[];
  },
) {
  const name = useId();
  return (
    <fieldset>
      <legend className={props.hideLabel ? "visually-hidden" : undefined}>{props.label}</legend>
      {props.options.map(({ value, label, hint }) => (
        <Checkbox
          key={value}
          radioGroup={name}
          label={label}
          hint={hint}
          value={value === props.value}
          onChange={() => props.onChange(value)}
        />
      ))}
    </fieldset>
  );
}

/** A few short choices side by side, which switch a view. */
export function Segmented<Value extends string>(
  props: Omit<Labelled<Value>, "hint" | "hideLabel"> & { options: readonly Option<Value>[] },
) {
  return (
    <fieldset className="segmented" aria-label={props.label}>
      {props.options.map(({ value, label }) => (
        <button
          key={value}
          type="button"
          aria-pressed={value === props.value}
          onClick={() => props.onChange(value)}
        >
          {label}
        </button>
      ))}
    </fieldset>
  );
}

interface FormProps {
  onSubmit: () => void;
  error?: unknown;
  /** The buttons; one has `type="submit"`. */
  actions: ReactNode;
  children?: ReactNode;
}

export function Form({ onSubmit, error, actions, children }: FormProps) {
  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit();
      }}
    >
      {children}
      <ErrorNotice error={error} />
      <div className="row form-actions">{actions}</div>
    </form>
  );
}

/** The choices of a group of checkboxes after one has been clicked. */
export function toggled<Value>(chosen: readonly Value[], value: Value): Value[] {
  return chosen.includes(value) ? chosen.filter((other) => other !== value) : [...chosen, value];
}
