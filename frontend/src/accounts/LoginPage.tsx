import { api } from "../api/client";
import { CredentialsForm } from "./CredentialsForm";
import { Entrance } from "./Entrance";
import { SingleSignOn } from "./SingleSignOn";

export function LoginPage() {
  return (
    <Entrance title="Sign in">
      <CredentialsForm verb="Sign in" send={(body) => api.POST("/api/v1/session", { body })} />
      <SingleSignOn />
      <small>
        No account? Ask an admin. On a new server, open the link that <code>hamlet serve</code>{" "}
        printed.
      </small>
    </Entrance>
  );
}
