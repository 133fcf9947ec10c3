import type { ReactNode } from "react";
import { useProject } from "../app/project";
import { classColor } from "./classColors";
import type { Tone } from "./states";

export function Badge({ tone, children }: { tone?: Tone; children: ReactNode }) {
  return <span className={`badge tone-${tone ?? "neutral"}`}>{children}</span>;
}

/** A label with its class's colour. Null shows as unlabelled. */
export function ClassBadge({ label }: { label: string | null }) {
  const project = useProject();
  if (label === null) return <span className="muted">Unlabelled</span>;
  return (
    <span className="class-badge">
      <span className="swatch" style={{ background: classColor(project, label) }} />
      {label}
    </span>
  );
}

export function SimulatedBadge() {
  return <Badge tone="warning">Simulated data</Badge>;
}
