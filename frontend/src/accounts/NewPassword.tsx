import { useEffect, useRef, useState } from "react";
import { TextField } from "../ui";

interface NewPasswordProps {
  label: string;
  value: string;
  onChange: (password: string) => void;
}

/** A password typed twice. The form is not sent until both are the same. */
export function NewPassword({ label, value, onChange }: NewPasswordProps) {
  const [repeated, setRepeated] = useState("");
  const repeatField = useRef<HTMLInputElement>(null);
  useEffect(() => {
    repeatField.current?.setCustomValidity(repeated === value ? "" : "The two passwords differ.");
  }, [repeated, value]);
  const shared = { type: "password", autoComplete: "new-password", required: true };
  return (
    <>
      <TextField {...shared} label={label} value={value} onChange={onChange} />
      <TextField
        {...shared}
        ref={repeatField}
        label="Type it again"
        value={repeated}
        onChange={setRepeated}
      />
    </>
  );
}
