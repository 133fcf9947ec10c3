import type { ReactNode } from "react";
import { Disclaimer } from "../app/Frame";
import { useTitle } from "../ui";
import logo from "../ui/logo.svg";
import styles from "./Entrance.module.css";

/** What surrounds the pages that need no sign-in. */
export function Entrance({ title, children }: { title: string; children: ReactNode }) {
  useTitle(title);
  return (
    <div className={styles.entrance}>
      <main className="stack">
        <header>
          <img src={logo} width={44} height={44} alt="" />
          <h1>Hamlet</h1>
          <p className="muted">Find and correct the wrong labels in ICU EEG.</p>
        </header>
        <div className="card">{children}</div>
      </main>
      <Disclaimer />
    </div>
  );
}
