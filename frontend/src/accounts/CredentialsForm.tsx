import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { useLocation } from "wouter";
import { bodyOf, type Schemas } from "../api/client";
import { type Session, startSession } from "../app/session";
import { nextPath } from "../app/signInPaths";
import { Button, Form, TextField } from "../ui";
import { NewPassword } from "./NewPassword";

interface CredentialsFormProps {
  verb: string;
  /** The password is being chosen, and so is typed twice. */
  isNew?: boolean;
  send: (credentials: Schemas["Credentials"]) => Promise<{ data?: Session }>;
}

/** A username and password that end in a sign-in, and then the page that was asked for. */
export function CredentialsForm({ verb, isNew, send }: CredentialsFormProps) {
  const [, navigate] = useLocation();
  const [username, setUsername] = useState("");
  const [password, setPassword] = useState("");
  const signIn = useMutation({
    mutationFn: () => bodyOf(send({ username, password })),
    onSuccess(session) {
      startSession(session);
      navigate(nextPath(window.location), { replace: true });
    },
  });
  const passwordField = { label: "Password", value: password, onChange: setPassword };
  return (
    <Form
      onSubmit={signIn.mutate}
      error={signIn.error}
      actions={
        <Button type="submit" variant="primary" busy={signIn.isPending}>
          {verb}
        </Button>
      }
    >
      <TextField
        label="Username"
        value={username}
        onChange={setUsername}
        autoComplete="username"
        autoCapitalize="none"
        autoFocus
        required
      />
      {isNew ? (
        <NewPassword {...passwordField} />
      ) : (
        <TextField {...passwordField} type="password" autoComplete="current-password" required />
      )}
    </Form>
  );
}
