import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import type { Schemas } from "../api/client";
import { FormDialog, formatCount, Loaded, plural, TextField } from "../ui";

type Losses = Schemas["Losses"];

interface DestroyDialogProps {
  title: string;
  verb: string;
  /** What must be typed, as in "the project's name". */
  noun: string;
  destroy: (confirm: string) => Promise<unknown>;
  onClose: () => void;
  /** What is lost. */
  children: ReactNode;
}

/** Says what is lost and asks for its name, which the server checks. */
export function DestroyDialog({ noun, destroy, children, ...dialog }: DestroyDialogProps) {
  const [typed, setTyped] = useState("");
  return (
    <FormDialog {...dialog} danger action={() => destroy(typed)}>
      {children}
      <TextField
        label={`Type the ${noun}'s name to confirm`}
        autoComplete="off"
        required
        value={typed}
        onChange={setTyped}
      />
    </FormDialog>
  );
}

export function LossList({ count }: { count: () => Promise<Losses> }) {
  // Under a key of its own, so that it is not asked for again once its subject is gone.
  const losses = useQuery({ queryKey: ["losses"], queryFn: count, gcTime: 0 });
  return (
    <Loaded query={losses}>
      {({ recordings, sequences, label_events, answers, models }) => (
        <p>
          This deletes {plural(recordings, "recording")}, {plural(sequences, "sequence")},{" "}
          {plural(label_events, "label event")} ({formatCount(answers)} from experts) and{" "}
          {plural(models, "model")}. <strong>It cannot be undone.</strong>
        </p>
      )}
    </Loaded>
  );
}
