import { useMutation, useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { Link, useLocation } from "wouter";
import { api, bodyOf } from "../api/client";
import { startSession } from "../app/session";
import { Button, Form, Loaded, TextField } from "../ui";
import { Entrance } from "./Entrance";
import { NewPassword } from "./NewPassword";

function PasswordForm({ name, secret }: { name: string; secret: string }) {
  const [, navigate] = useLocation();
  const [password, setPassword] = useState("");
  const accept = useMutation({
    mutationFn: () =>
      bodyOf(api.POST("/api/v1/invitations/accept", { body: { secret, password } })),
    onSuccess(session) {
      startSession(session);
      navigate("/", { replace: true });
    },
  });
  return (
    <Form
      onSubmit={accept.mutate}
      error={accept.error}
      actions={
        <Button type="submit" variant="primary" busy={accept.isPending}>
          Save and sign in
        </Button>
      }
    >
      <TextField
        label="Username"
        value={name}
        onChange={() => {}}
        autoComplete="username"
        readOnly
      />
      <NewPassword label="Password" value={password} onChange={setPassword} />
    </Form>
  );
}

export function InvitationPage() {
  // The secret is in the fragment, which no server or proxy logs.
  const [secret] = useState(window.location.hash.slice(1));
  const invited = useQuery({
    queryKey: ["invitation", secret],
    queryFn: () => bodyOf(api.POST("/api/v1/invitations/check", { body: { secret } })),
  });
  return (
    <Entrance title="Invitation">
      <h2>Choose your password</h2>
      <Loaded query={invited}>{({ name }) => <PasswordForm name={name} secret={secret} />}</Loaded>
      <small>
        Already have one? <Link href="/login">Sign in</Link>.
      </small>
    </Entrance>
  );
}
