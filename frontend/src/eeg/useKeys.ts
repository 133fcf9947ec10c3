import { useEffect, useEffectEvent } from "react";

export interface Shortcut {
  /** As in `KeyboardEvent.key`, letters in lower case; "Shift+" or "Control+" may come first. */
  keys: string[];
  run: () => void;
  /** Holding the key runs it again and again. Nothing that answers may do that. */
  repeats?: boolean;
}

const TEXT_ENTRY = "textarea, input:not([type=checkbox], [type=radio]), dialog";
/** The keys with which a focused control is worked. */
const OWN_KEYS: [selector: string, keys: RegExp][] = [
  ["a, button, summary, input", /^(Enter| )$/],
  ["select, [role=slider]", /^(Arrow|Page|Home|End| )/],
];

function nameOf(event: KeyboardEvent): string {
  // On a French keyboard the row of digits gives other signs, unless Shift is held.
  const digit = !event.shiftKey && /^Digit(\d)$/.exec(event.code)?.[1];
  const key = digit || (event.key.length === 1 ? event.key.toLowerCase() : event.key);
  // AltGr is Control and Alt to the browser, and some layouts need it for brackets.
  if (event.getModifierState("AltGraph")) return event.key;
  if (event.altKey) return `Alt+${key}`;
  if (event.ctrlKey || event.metaKey) return `Control+${key}`;
  return event.shiftKey && /^[a-z]/i.test(key) ? `Shift+${key}` : key;
}

function isForTarget({ target, key }: KeyboardEvent): boolean {
  if (document.querySelector("dialog[open]")) return true;
  if (!(target instanceof Element)) return false;
  if (target.closest(TEXT_ENTRY)) return true;
  return OWN_KEYS.some(([selector, keys]) => target.matches(selector) && keys.test(key));
}

/** Shortcuts for the whole page, but for while the user types or has a dialog open. */
export function useKeys(shortcuts: Shortcut[]): void {
  const onKey = useEffectEvent((event: KeyboardEvent) => {
    // A held Enter would otherwise click a focused button again and again.
    if (event.repeat && event.key === "Enter" && event.target instanceof HTMLButtonElement) {
      event.preventDefault();
    }
    const shortcut = shortcuts.find(({ keys }) => keys.includes(nameOf(event)));
    if (!shortcut || isForTarget(event)) return;
    event.preventDefault();
    if (shortcut.repeats || !event.repeat) shortcut.run();
  });
  useEffect(() => {
    window.addEventListener("keydown", onKey);
    return () => window.removeEventListener("keydown", onKey);
  }, []);
}

/** For `onMouseDown`: a clicked button takes no focus, so that Enter stays a shortcut. */
export function keepFocus(event: { target: EventTarget; preventDefault(): void }): void {
  const { target } = event;
  if (target instanceof Element && target.closest("button") && !target.closest("dialog")) {
    event.preventDefault();
  }
}
