import { expect, test } from "vitest";
import { loginPath, nextPath } from "./signInPaths";

const origin = "https://hamlet.example";

test("signing in leads back to the page that asked for it", () => {
  const login = new URL(
    loginPath({ pathname: "/projects/icu/sequences", search: "?a=1&b=2" }),
    origin,
  );
  expect(nextPath(login)).toBe("/projects/icu/sequences?a=1&b=2");
});

test.each([
  "https://other.example/x",
  "//other.example",
  "/\\other.example",
  "/.//other.example",
  "http://",
])("signing in does not lead off the site to %s", (next) => {
  expect(nextPath({ origin, search: `?next=${encodeURIComponent(next)}` })).toBe("/");
});
