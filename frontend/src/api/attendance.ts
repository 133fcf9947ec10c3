/** Whether someone is at the screen. A page that polls by itself must not stay signed in for that. */

const ABSENT_AFTER_MILLISECONDS = 60_000;
let lastActive = Date.now();

export function noteActivity(): void {
  lastActive = Date.now();
}

export function watchActivity(): void {
  for (const type of ["keydown", "pointerdown", "pointermove", "wheel"]) {
    window.addEventListener(type, noteActivity, { capture: true, passive: true });
  }
}

export function isUnattended(): boolean {
  return Date.now() - lastActive > ABSENT_AFTER_MILLISECONDS;
}
