import { type ComponentType, useEffect, useState } from "react";
import { Loading } from "../ui/states";

/** A page in a chunk of its own. */
export interface LazyPage {
  load: () => Promise<void>;
  Content?: ComponentType;
}

export function lazyPage<Name extends string>(
  name: Name,
  importModule: () => Promise<Record<NoInfer<Name>, ComponentType>>,
): LazyPage {
  const page: LazyPage = {
    async load() {
      page.Content = (await importModule())[name];
    },
  };
  return page;
}

/**
 * React's `lazy` would do, but it holds a fallback on screen for 300 ms, which is a fifth of the
 * time that the first flag may take.
 */
export function Lazy({ page }: { page: LazyPage }) {
  const [outcome, setOutcome] = useState<{ error?: unknown }>();
  useEffect(() => {
    page.load().then(
      () => setOutcome({}),
      (error) => setOutcome({ error }),
    );
  }, [page]);
  if (outcome?.error) throw outcome.error;
  return page.Content ? <page.Content /> : <Loading />;
}
