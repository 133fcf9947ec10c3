import type { ReactNode } from "react";
import { useAction } from "../api/queries";
import { Button } from "./Button";
import { Dialog } from "./Dialog";
import { Form } from "./fields";

interface FormDialogProps<Result> {
  title: string;
  /** The button's text: what it does, not "OK". */
  verb: string;
  /** It cannot be undone. */
  danger?: boolean;
  wide?: boolean;
  action: () => Promise<Result>;
  /** Called in place of `onClose` once the action has succeeded. */
  onDone?: (result: Result) => void;
  onClose: () => void;
  children: ReactNode;
}

/** A form or a question in a dialog. It stays open, with the cause, if the server refuses. */
export function FormDialog<Result>(props: FormDialogProps<Result>) {
  const { title, verb, danger, wide, action, onClose, onDone = onClose, children } = props;
  const submit = useAction(action, onDone);
  const actions = (
    <>
      <Button onClick={onClose}>Cancel</Button>
      <Button type="submit" variant={danger ? "danger" : "primary"} busy={submit.isPending}>
        {verb}
      </Button>
    </>
  );
  return (
    <Dialog title={title} wide={wide} onClose={onClose}>
      <Form onSubmit={submit.mutate} error={submit.error} actions={actions}>
        {children}
      </Form>
    </Dialog>
  );
}
