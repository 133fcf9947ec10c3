import { X } from "lucide-react";
import { useState } from "react";
import { Button, type Option, SelectField, TextField } from "../ui";

interface PairsFieldProps {
  legend: string;
  /** What the left and the right of a pair are. */
  names: [string, string];
  /** The values that the right may take, where they are few. */
  choices?: Option<string>[];
  pairs: Record<string, string>;
  onChange: (pairs: Record<string, string>) => void;
}

/** A list of "this means that", to add to and remove from. */
export function PairsField({ legend, names, choices, pairs, onChange }: PairsFieldProps) {
  const [left, setLeft] = useState("");
  const [right, setRight] = useState(choices?.[0]?.value ?? "");
  const entries = Object.entries(pairs);
  const without = (key: string) => Object.fromEntries(entries.filter(([other]) => other !== key));
  const rightField = { label: names[1], hideLabel: true, value: right, onChange: setRight };
  return (
    <fieldset>
      <legend>{legend}</legend>
      {entries.map(([key, value]) => (
        <div key={key} className="row">
          <code>{key}</code> → {choices?.find((choice) => choice.value === value)?.label ?? value}
          <Button
            small
            variant="quiet"
            icon={X}
            aria-label={`Remove ${key}`}
            onClick={() => onChange(without(key))}
          />
        </div>
      ))}
      <div className="row">
        <TextField
          label={names[0]}
          hideLabel
          placeholder={names[0]}
          size={14}
          value={left}
          onChange={setLeft}
        />
        {choices ? (
          <SelectField {...rightField} options={choices} />
        ) : (
          <TextField {...rightField} placeholder={names[1]} size={22} />
        )}
        <Button
          disabled={!left.trim()}
          onClick={() => {
            onChange({ ...pairs, [left.trim()]: right });
            setLeft("");
          }}
        >
          Add
        </Button>
      </div>
    </fieldset>
  );
}
