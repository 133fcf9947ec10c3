import { Users } from "lucide-react";
import { useState } from "react";
import { type Schemas, useApi } from "../api/client";
import { inProject, projectPath, useProject } from "../app/project";
import {
  Badge,
  Button,
  Card,
  type Column,
  EmptyState,
  formatCount,
  LinkButton,
  Loaded,
  Notice,
  Page,
  Stat,
  Stats,
  Table,
} from "../ui";
import { SkipComments } from "./SkipComments";
import { type Expert, heldBy, type Move, TransferDialog } from "./TransferDialog";

const REFRESH_MS = 15_000;

export function AssignmentsPage() {
  const project = useProject();
  const query = useApi("get", "/api/v1/projects/{name}/assignments", inProject(project), {
    refetchInterval: REFRESH_MS,
  });
  return (
    <Page
      title="Assignments"
      description="Experts draw from one queue. Assign reviews to keep them for one person."
    >
      <Loaded query={query}>
        {(workload) =>
          workload.round === null ? (
            <Card>
              <EmptyState
                icon={Users}
                title="Nothing to assign yet"
                action={
                  <LinkButton variant="primary" href={projectPath(project, "rounds")}>
                    Go to rounds
                  </LinkButton>
                }
              >
                Run a round, and its flags can be shared out here.
              </EmptyState>
            </Card>
          ) : (
            <Workload workload={workload} />
          )
        }
      </Loaded>
    </Page>
  );
}

function Workload({ workload }: { workload: Schemas["Workload"] }) {
  const [move, setMove] = useState<Move>();
  const [outcome, setOutcome] = useState<string>();
  const { experts, unassigned } = workload;
  const sum = (count: (expert: Expert) => number) =>
    formatCount(experts.reduce((total, expert) => total + count(expert), 0));
  return (
    <>
      <Card>
        <Stats>
          <Stat
            label="Answered"
            value={sum((e) => e.answered)}
            hint={`In round ${workload.round}`}
          />
          <Stat label="Assigned" value={sum((e) => e.assigned)} hint="Kept without a time limit" />
          <Stat label="Being read" value={sum((e) => e.reading)} hint="Returns if abandoned" />
          <Stat label="In the queue" value={formatCount(unassigned)} hint="For whoever asks next" />
        </Stats>
      </Card>
      {outcome && <Notice>{outcome}</Notice>}
      <Card>
        <Table
          label="Experts' reviews"
          rows={experts}
          rowKey={(expert) => expert.name}
          columns={columns(unassigned, setMove)}
        />
      </Card>
      <SkipComments comments={workload.skip_comments} />
      {move && (
        <TransferDialog
          move={move}
          workload={workload}
          onClose={() => setMove(undefined)}
          onDone={(text) => {
            setOutcome(text);
            setMove(undefined);
          }}
        />
      )}
    </>
  );
}

function columns(unassigned: number, onMove: (move: Move) => void): Column<Expert>[] {
  const counted = (header: string, count: (expert: Expert) => number) => ({
    header,
    numeric: true,
    cell: (expert: Expert) => formatCount(count(expert)),
  });
  return [
    {
      header: "Name",
      cell: (expert) => (
        <span className="row">
          {expert.name}
          {!expert.can_review && <Badge tone="warning">No longer reviews here</Badge>}
        </span>
      ),
    },
    counted("Answered", (expert) => expert.answered),
    counted("Assigned", (expert) => expert.assigned),
    counted("Being read", (expert) => expert.reading),
    counted("Skipped", (expert) => expert.skipped),
    {
      header: "Actions",
      actions: true,
      cell: (expert) => (
        <>
          <Button
            small
            aria-label={`Assign to ${expert.name}`}
            disabled={!expert.can_review || unassigned === 0}
            onClick={() => onMove({ to: expert })}
          >
            Assign
          </Button>{" "}
          <Button
            small
            aria-label={`Reassign from ${expert.name}`}
            disabled={heldBy(expert) === 0}
            onClick={() => onMove({ from: expert })}
          >
            Reassign
          </Button>
        </>
      ),
    },
  ];
}
