import { useEffect, useState } from "react";

/** Long enough for what a key brought on view to be painted before other work competes with it. */
export const AFTER_PAINT_MILLISECONDS = 80;

/** The value as it was a moment ago, for work that can wait; undefined at first. */
export function useAfterPaint<Value>(value: Value): Value | undefined {
  const [earlier, setEarlier] = useState<Value>();
  // No timer is cancelled, or a fast reader would put the work off for ever.
  useEffect(() => void setTimeout(() => setEarlier(value), AFTER_PAINT_MILLISECONDS), [value]);
  return earlier;
}
