import { type ReactNode, useEffect } from "react";
import { ApiError } from "../api/client";
import { queryClient } from "../api/queries";
import styles from "./Frame.module.css";
import { loginPath } from "./signInPaths";
import { TopBar } from "./TopBar";

export function Disclaimer() {
  return (
    <footer className={styles.disclaimer}>
      Hamlet is a research tool, not a medical device. Do not use it to make decisions about care.
    </footer>
  );
}

/** Only failed reads lead away: a refused write keeps its form, and what was typed into it. */
function useLoginOnExpiry(): void {
  useEffect(
    () =>
      queryClient.getQueryCache().subscribe((event) => {
        if (event.type !== "updated" || event.action.type !== "error") return;
        const { error } = event.action;
        if (error instanceof ApiError && error.status === 401) {
          window.location.assign(loginPath(window.location));
        }
      }),
    [],
  );
}

/** What surrounds every page but the full-screen ones. */
export function Frame({ children }: { children: ReactNode }) {
  useLoginOnExpiry();
  return (
    <div className={styles.frame}>
      <TopBar />
      {children}
      <Disclaimer />
    </div>
  );
}
