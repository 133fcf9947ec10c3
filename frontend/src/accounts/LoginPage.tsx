import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { useLocation } from "wouter";
import { api, bodyOf } from "../api/client";
import { startSession } from "../app/session";
import { nextPath } from "../app/signInPaths";
import { Button, Form, TextField } from "../ui";
import { Entrance } from "./Entrance";
import { SingleSignOn } from "./SingleSignOn";

export function LoginPage() {
  const [, navigate] = useLocation();
  const [username, setUsername] = useState("");
  const [password, setPassword] = useState("");
  const signIn = useMutation({
    mutationFn: () => bodyOf(api.POST("/api/v1/session", { body: { username, password } })),
    onSuccess(session) {
      startSession(session);
      navigate(nextPath(window.location), { replace: true });
    },
  });
  return (
    <Entrance title="Sign in">
      <Form
        onSubmit={signIn.mutate}
        error={signIn.error}
        actions={
          <Button type="submit" variant="primary" busy={signIn.isPending}>
            Sign in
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
        <TextField
          label="Password"
          type="password"
          value={password}
          onChange={setPassword}
          autoComplete="current-password"
          required
        />
      </Form>
      <SingleSignOn />
      <small>
        No account? Ask an admin. On a new server, open the link that <code>hamlet serve</code>{" "}
        printed.
      </small>
    </Entrance>
  );
}
