import { useApi } from "../api/client";
import { nextPath } from "../app/signInPaths";
import { Notice } from "../ui";

const FAILURES = new Map([
  ["account", "Your provider knows you, but you have no account here. Ask an admin for one."],
  ["provider", "Single sign-on failed. Try again; if it lasts, the server’s log has the cause."],
]);

export function useSingleSignOn(): boolean {
  return useApi("get", "/api/v1/session/methods").data?.single_sign_on ?? false;
}

/** The way to the OpenID Connect provider, where there is one, and why the last try failed. */
export function SingleSignOn() {
  const offered = useSingleSignOn();
  const failure = FAILURES.get(new URLSearchParams(window.location.search).get("failed") ?? "");
  const next = encodeURIComponent(nextPath(window.location));
  return (
    <>
      {failure && <Notice tone="danger">{failure}</Notice>}
      {offered && (
        <a className="button button-secondary" href={`/api/v1/session/oidc?next=${next}`}>
          Use single sign-on
        </a>
      )}
    </>
  );
}
