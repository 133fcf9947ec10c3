import { useSyncExternalStore } from "react";

export type Theme = "light" | "dark";
export type ThemeChoice = Theme | "system";

// The user's preference is the truth. This copy only themes the page until that has loaded.
const STORAGE_KEY = "hamlet.theme";
const systemIsDark = window.matchMedia("(prefers-color-scheme: dark)");
const listeners = new Set<() => void>();
let choice = localStorage.getItem(STORAGE_KEY) ?? "system";
let theme: Theme;

// Only this may read `matches`. Chromium sends no event for a change that a script has seen first.
function applyTheme(): void {
  theme = choice === "dark" || (choice !== "light" && systemIsDark.matches) ? "dark" : "light";
  document.documentElement.dataset.theme = theme;
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

systemIsDark.addEventListener("change", applyTheme);
applyTheme();

export function setThemeChoice(next: ThemeChoice): void {
  choice = next;
  localStorage.setItem(STORAGE_KEY, next);
  applyTheme();
}

export function useTheme(): Theme {
  return useSyncExternalStore(subscribe, () => theme);
}

/** The present value of a token in tokens.css, for canvases and charts, which cannot use `var()`. */
export function token(name: `--${string}`): string {
  return getComputedStyle(document.documentElement).getPropertyValue(name).trim();
}
