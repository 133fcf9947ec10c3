import type { ReactNode } from "react";
import { LinkButton } from "../ui/Button";
import { Page } from "../ui/layout";

/** A page that cannot show what was asked for, with the way back. */
export function DeadEnd({ title, children }: { title: string; children: ReactNode }) {
  return (
    <Page title={title} description={children} width="narrow">
      <div className="row">
        <LinkButton href="/">Go to the projects</LinkButton>
      </div>
    </Page>
  );
}

export function NotFound() {
  return <DeadEnd title="Page not found">There is no page at this address.</DeadEnd>;
}
