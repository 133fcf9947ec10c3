import { notifyManager, QueryClient, useMutation } from "@tanstack/react-query";
import { ApiError } from "./client";

// With the default, a timer, a changed preference shows a frame late and a quick second key
// press reads the old value.
notifyManager.setScheduler(queueMicrotask);

export const queryClient = new QueryClient({
  defaultOptions: {
    // The server may be on this machine, where the browser's idea of "offline" means nothing.
    queries: {
      networkMode: "always",
      retry: (failures, error) => !(error instanceof ApiError) && failures < 2,
    },
    mutations: { networkMode: "always" },
  },
});

/** Reloads whatever `useApi` has on screen. */
export function refresh(): Promise<void> {
  return queryClient.invalidateQueries({ queryKey: ["get"] });
}

/** A write. It counts as pending until the data on screen has been reloaded. */
export function useAction<Result, Input = void>(
  write: (input: Input) => Promise<Result>,
  onDone?: (result: Result) => void,
) {
  return useMutation({
    mutationFn: write,
    async onSuccess(result) {
      await refresh();
      onDone?.(result);
    },
  });
}
