import { useState } from "react";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { Form, TextField } from "../ui/fields";

const LONGEST_COMMENT = 2000;

interface CommentDialogProps {
  title: string;
  hint: string;
  verb: string;
  initial?: string;
  onSubmit: (comment: string) => void;
  onClose: () => void;
}

export function CommentDialog({
  title,
  hint,
  verb,
  initial = "",
  onSubmit,
  onClose,
}: CommentDialogProps) {
  const [comment, setComment] = useState(initial);
  const submit = () => {
    onSubmit(comment.trim());
    onClose();
  };
  const actions = (
    <>
      <Button onClick={onClose}>Cancel</Button>
      <Button variant="primary" type="submit">
        {verb}
      </Button>
    </>
  );
  return (
    <Dialog title={title} onClose={onClose}>
      <Form onSubmit={submit} actions={actions}>
        <TextField
          label="Comment"
          hint={hint}
          value={comment}
          onChange={setComment}
          maxLength={LONGEST_COMMENT}
          autoComplete="off"
        />
      </Form>
    </Dialog>
  );
}
