import { Component, type ReactNode } from "react";
import { Button } from "../ui/Button";
import { Page } from "../ui/layout";

/** Shows a failure to draw a page, where React would leave the screen blank. */
export class CrashBoundary extends Component<{ children: ReactNode }, { error?: Error }> {
  state: { error?: Error } = {};

  static getDerivedStateFromError(error: Error) {
    return { error };
  }

  render() {
    if (!this.state.error) return this.props.children;
    return (
      <Page
        title="This page could not be shown"
        description="The connection may be down, or Hamlet may have been updated. Nothing that was saved is lost."
        width="narrow"
      >
        <code>{this.state.error.message}</code>
        <div className="row">
          <Button variant="primary" onClick={() => window.location.reload()}>
            Reload
          </Button>
        </div>
      </Page>
    );
  }
}
