import { queryOptions, useQuery } from "@tanstack/react-query";
import { useCallback } from "react";
import { ApiError, rawApi, type Schemas, setCsrfToken } from "../api/client";
import { queryClient } from "../api/queries";
import { setThemeChoice, type ThemeChoice } from "../ui/theme";

export type Session = Schemas["SessionOut"];
export type User = Session["user"];
export type Role = User["role"];

/** Null when nobody is signed in. It is never reloaded unasked, so a review outlives its sign-in. */
export const sessionQuery = queryOptions({
  queryKey: ["session"],
  staleTime: Number.POSITIVE_INFINITY,
  async queryFn(): Promise<Session | null> {
    const { data, error, response } = await rawApi.GET("/api/v1/session");
    if (response.status === 401) return null;
    if (!data) throw new ApiError(response.status, error);
    return adopt(data);
  },
});

function adopt(session: Session): Session {
  setCsrfToken(session.csrf_token);
  setThemeChoice((session.preferences.theme as ThemeChoice | undefined) ?? "system");
  return session;
}

/** Takes up a sign-in that the server has just granted, and forgets what was loaded before it. */
export function startSession(session: Session): void {
  queryClient.removeQueries({ queryKey: ["get"] });
  queryClient.setQueryData(sessionQuery.queryKey, adopt(session));
}

/** For pages behind the sign-in. */
export function useSession(): Session {
  const { data } = useQuery(sessionQuery);
  if (!data) throw new Error("This page needs a signed-in user.");
  return data;
}

const SAVE_DELAY_MILLISECONDS = 400;
let unsaved: Record<string, unknown> = {};
let saveTimer: number | undefined;

async function savePreferences(): Promise<void> {
  const body = unsaved;
  if (Object.keys(body).length === 0) return;
  unsaved = {};
  const saved = await rawApi.PATCH("/api/v1/session/preferences", { body, keepalive: true }).then(
    ({ response }) => response.ok,
    () => false,
  );
  // They go again with the next change, or when the page closes.
  if (!saved) unsaved = { ...body, ...unsaved };
}

window.addEventListener("pagehide", savePreferences);

/** A setting that follows the user from browser to browser. It changes at once and is saved soon. */
export function usePreference<Value>(
  key: string,
  fallback: Value,
): [Value, (value: Value) => void] {
  const stored = useSession().preferences[key] as Value | undefined;
  const set = useCallback(
    (value: Value) => {
      queryClient.setQueryData(
        sessionQuery.queryKey,
        (session) =>
          session && { ...session, preferences: { ...session.preferences, [key]: value } },
      );
      unsaved[key] = value;
      window.clearTimeout(saveTimer);
      saveTimer = window.setTimeout(savePreferences, SAVE_DELAY_MILLISECONDS);
    },
    [key],
  );
  return [stored ?? fallback, set];
}
