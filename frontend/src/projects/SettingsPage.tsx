import { useState } from "react";
import { api } from "../api/client";
import { useAction } from "../api/queries";
import { inProject, useProject } from "../app/project";
import { Classes } from "../corrections/Classes";
import { ProjectActions } from "../corrections/ProjectActions";
import { Button, Card, Facts, Form, formatDate, Page, RadioGroup } from "../ui";
import { ErasePatient } from "./ErasePatient";
import { Members } from "./Members";

const RULES = [
  { value: "latest", label: "Latest", hint: "The most recent answer sets the label." },
  {
    value: "majority",
    label: "Majority",
    hint: "The class with the most votes sets it. A tie goes to adjudication.",
  },
  {
    value: "weighted",
    label: "Weighted",
    hint: "Each vote counts by how often its rater confuses those classes.",
  },
] as const;

function Consensus() {
  const project = useProject();
  const [rule, setRule] = useState(project.consensus_rule);
  const save = useAction(() =>
    api.PATCH("/api/v1/projects/{name}", { ...inProject(project), body: { consensus_rule: rule } }),
  );
  const unchanged = rule === project.consensus_rule;
  return (
    <Card
      title="Consensus rule"
      description="How a sequence's label follows from its votes. Every vote is kept, so you can change the rule at any time."
    >
      <Form
        onSubmit={save.mutate}
        error={save.error}
        actions={
          <>
            <Button type="submit" variant="primary" disabled={unchanged} busy={save.isPending}>
              Save rule
            </Button>
            <span role="status" className="muted">
              {save.isSuccess && unchanged && "Saved. The labels now follow this rule."}
            </span>
          </>
        }
      >
        <RadioGroup label="Rule" hideLabel options={RULES} value={rule} onChange={setRule} />
      </Form>
    </Card>
  );
}

export function SettingsPage() {
  const project = useProject();
  return (
    <Page title="Settings" width="narrow">
      <Members />
      <Classes />
      <Consensus />
      <Card
        title="Project"
        description="An archived project can be browsed and exported, but not changed."
      >
        <Facts
          facts={{
            Name: project.name,
            Window: `${project.window} s`,
            Context: `${project.context} s on each side`,
            Created: formatDate(project.created_at),
          }}
        />
        <ProjectActions />
      </Card>
      <ErasePatient />
    </Page>
  );
}
