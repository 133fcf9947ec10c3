import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { Link, useLocation } from "wouter";
import { api, bodyOf } from "../api/client";
import { startSession } from "../app/session";
import { Button, Form, Notice, TextField } from "../ui";
import { Entrance } from "./Entrance";
import { NewPassword } from "./NewPassword";

function FirstAdminForm({ secret }: { secret: string }) {
  const [, navigate] = useLocation();
  const [username, setUsername] = useState("");
  const [password, setPassword] = useState("");
  const setUp = useMutation({
    mutationFn: () => bodyOf(api.POST("/api/v1/setup", { body: { secret, username, password } })),
    onSuccess(session) {
      startSession(session);
      navigate("/", { replace: true });
    },
  });
  return (
    <Form
      onSubmit={setUp.mutate}
      error={setUp.error}
      actions={
        <Button type="submit" variant="primary" busy={setUp.isPending}>
          Create admin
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
      <NewPassword label="Password" value={password} onChange={setPassword} />
    </Form>
  );
}

export function SetupPage() {
  // The secret is in the fragment, which no server or proxy logs.
  const secret = window.location.hash.slice(1);
  return (
    <Entrance title="First admin">
      <h2>Create the first admin</h2>
      {secret ? (
        <FirstAdminForm secret={secret} />
      ) : (
        <Notice tone="warning">
          This address is incomplete. Open the whole link that <code>hamlet serve</code> printed.
        </Notice>
      )}
      <small>
        Already have an account? <Link href="/login">Sign in</Link>.
      </small>
    </Entrance>
  );
}
