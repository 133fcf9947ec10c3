import { useState } from "react";
import { api, bodyOf, type Schemas } from "../api/client";
import { inProject, useProject } from "../app/project";
import { FormDialog, formatCount, NumberField, plural, SelectField } from "../ui";

export type Expert = Schemas["ExpertLoad"];

/** An end that is left out is the queue. */
export interface Move {
  from?: Expert;
  to?: Expert;
}

export function heldBy(expert: Expert): number {
  return expert.assigned + expert.reading;
}

interface TransferDialogProps {
  move: Move;
  workload: Schemas["Workload"];
  /** Receives a sentence that says what was moved. */
  onDone: (outcome: string) => void;
  onClose: () => void;
}

export function TransferDialog({ move, workload, onDone, onClose }: TransferDialogProps) {
  const project = useProject();
  const { from } = move;
  const [to, setTo] = useState(move.to);
  const [count, setCount] = useState<number>();
  const receivers = workload.experts.filter(
    (expert) => expert.can_review && expert.name !== from?.name,
  );
  const body = { from_user: from?.name, to_user: to?.name, count };
  const available = from ? heldBy(from) : workload.unassigned;
  return (
    <FormDialog
      title={from ? `Reassign from ${from.name}` : `Assign to ${to?.name}`}
      verb={from ? "Reassign" : "Assign"}
      action={() =>
        bodyOf(api.POST("/api/v1/projects/{name}/assignments", { ...inProject(project), body }))
      }
      onDone={({ moved }) => onDone(describe(moved, to))}
      onClose={onClose}
    >
      {from && (
        <SelectField
          label="To"
          value={to?.name ?? ""}
          options={[
            { value: "", label: "The queue" },
            ...receivers.map(({ name }) => ({ value: name, label: name })),
          ]}
          onChange={(chosen) => setTo(receivers.find(({ name }) => name === chosen))}
        />
      )}
      <NumberField
        label="Reviews"
        placeholder="As many as possible"
        hint={`Up to ${formatCount(available)}. Nobody is given a sequence twice.`}
        min={1}
        value={count}
        onChange={setCount}
      />
    </FormDialog>
  );
}

function describe(moved: number, to: Expert | undefined): string {
  if (!to) return `Returned ${plural(moved, "review")} to the queue.`;
  if (moved > 0) return `Assigned ${plural(moved, "review")} to ${to.name}.`;
  return `Nothing was moved: ${to.name} already holds, has answered or has skipped all of it.`;
}
