import { useState } from "react";

/** State that starts afresh whenever the key changes, without remounting the plots below it. */
export function useStateFor<Value>(key: unknown, initial: Value): [Value, (value: Value) => void] {
  const [state, setState] = useState<{ key: unknown; value: Value }>();
  if (state && state.key !== key) setState(undefined);
  return [state && state.key === key ? state.value : initial, (value) => setState({ key, value })];
}
