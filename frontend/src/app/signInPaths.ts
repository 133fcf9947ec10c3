/** The way to the sign-in page and back. */

export function loginPath({ pathname, search }: { pathname: string; search: string }): string {
  const here = pathname + search;
  return here === "/" ? "/login" : `/login?next=${encodeURIComponent(here)}`;
}

/** Where to go after signing in: the `next` of the address, unless that leaves this site. */
export function nextPath({ origin, search }: { origin: string; search: string }): string {
  const next = new URLSearchParams(search).get("next") ?? "/";
  if (!URL.canParse(next, origin)) return "/";
  const url = new URL(next, origin);
  return url.origin === origin && !url.pathname.startsWith("//") ? url.pathname + url.search : "/";
}
