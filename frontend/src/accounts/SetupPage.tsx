import { Link } from "wouter";
import { api } from "../api/client";
import { Notice } from "../ui";
import { CredentialsForm } from "./CredentialsForm";
import { Entrance } from "./Entrance";

export function SetupPage() {
  // The secret is in the fragment, which no server or proxy logs.
  const secret = window.location.hash.slice(1);
  return (
    <Entrance title="First admin">
      <h2>Create the first admin</h2>
      {secret ? (
        <CredentialsForm
          verb="Create admin"
          isNew
          send={(credentials) => api.POST("/api/v1/setup", { body: { ...credentials, secret } })}
        />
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
