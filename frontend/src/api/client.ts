import createFetchClient from "openapi-fetch";
import createQueryHooks from "openapi-react-query";
import { isUnattended } from "./attendance";
import type { components, paths } from "./schema";

/** The API's request and response bodies, as in `Schemas["JobOut"]`. */
export type Schemas = components["schemas"];

const SESSION_PATH = "/api/v1/session";
let csrfToken = "";

export function setCsrfToken(token: string | null): void {
  csrfToken = token ?? "";
}

/** Signing in again in another tab replaces the cookie, and with it the token that we hold. */
async function renewCsrfToken(): Promise<boolean> {
  const response = await fetch(SESSION_PATH);
  if (!response.ok) return false;
  const previous = csrfToken;
  setCsrfToken(((await response.json()) as Schemas["SessionOut"]).csrf_token);
  return csrfToken !== previous;
}

async function fetchWithCsrf(request: Request): Promise<Response> {
  if (isUnattended()) request.headers.set("X-Unattended", "1");
  if (request.method === "GET") return fetch(request);
  const send = (attempt: Request) => {
    attempt.headers.set("X-CSRF-Token", csrfToken);
    return fetch(attempt);
  };
  const response = await send(request.clone());
  return response.status === 403 && (await renewCsrfToken()) ? send(request) : response;
}

/** A refusal by the server. Its message names the cause and is fit to show. */
export class ApiError extends Error {
  readonly status: number;

  constructor(status: number, body: unknown) {
    const detail = (body as { detail?: unknown } | null | undefined)?.detail;
    super(typeof detail === "string" ? detail : `The server answered with error ${status}.`);
    this.status = status;
  }
}

/** Resolves to `{data, error, response}` whatever the status, for callers that tell them apart. */
export const rawApi = createFetchClient<paths>({ fetch: fetchWithCsrf });

/** Like `rawApi`, but throws an `ApiError` for every refusal. */
export const api = createFetchClient<paths>({
  async fetch(request) {
    const response = await fetchWithCsrf(request);
    if (response.ok) return response;
    throw new ApiError(response.status, await response.json().catch(() => null));
  },
});

/** `useApi("get", path, {params})` is TanStack's `useQuery`, typed by the OpenAPI document. */
export const { useQuery: useApi, queryOptions: apiQuery } = createQueryHooks(api);

/** The body of a call to `api` that always answers with one. */
export async function bodyOf<Body>(call: Promise<{ data?: Body }>): Promise<Body> {
  const { data } = await call;
  if (data === undefined) throw new Error("The server sent an empty answer.");
  return data;
}

/** The options of a call that sends bytes as they are. The generated types call those a string. */
export function binaryBody(bytes: Blob | ArrayBuffer) {
  return {
    body: "",
    bodySerializer: () => bytes,
    headers: { "Content-Type": "application/octet-stream" },
  };
}

export function errorMessage(error: unknown): string {
  // fetch rejects with a TypeError when the network is down.
  if (error instanceof TypeError) return "The server cannot be reached. Check the connection.";
  return error instanceof Error ? error.message : "Something went wrong.";
}
