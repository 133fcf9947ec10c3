import { Cpu } from "lucide-react";
import { type Schemas, useApi } from "../api/client";
import {
  Badge,
  Card,
  type Column,
  EmptyState,
  formatBytes,
  formatCount,
  formatDateTime,
  Loaded,
  Notice,
  Page,
  plural,
  Table,
} from "../ui";

type Worker = Schemas["WorkerOut"];

const POLL_MILLISECONDS = 3000;
const WORK: Record<Schemas["Queue"], string> = { cpu: "imports", gpu: "models" };

function nameOf({ host, pid }: Worker): string {
  return `${host}, process ${pid}`;
}

function State({ worker }: { worker: Worker }) {
  if (worker.problem) return <Badge tone="danger">Cannot work</Badge>;
  if (worker.warning) return <Badge tone="warning">GPU unused</Badge>;
  return <Badge tone="good">Ready</Badge>;
}

const COLUMNS: Column<Worker>[] = [
  { header: "Worker", cell: nameOf },
  { header: "State", cell: (worker) => <State worker={worker} /> },
  { header: "Runs", cell: ({ queues }) => queues.map((queue) => WORK[queue]).join(" and ") },
  { header: "Device", cell: ({ device }) => device ?? <span className="muted">None</span> },
  { header: "Cores", numeric: true, cell: ({ cores }) => formatCount(cores) },
  { header: "Memory", numeric: true, cell: (worker) => formatBytes(worker.memory_bytes) },
  { header: "Started", cell: (worker) => formatDateTime(worker.started_at) },
];

function Troubles({ workers, queues }: Schemas["WorkersOut"]) {
  const unserved = queues.filter((queue) => queue.workers === 0);
  const troubled = workers.filter((worker) => worker.problem ?? worker.warning);
  return (
    <>
      {unserved.map(({ name, waiting_jobs }) => (
        <Notice key={name} tone="danger">
          No worker can run {WORK[name]}
          {waiting_jobs > 0 && `, and ${plural(waiting_jobs, "job waits", "jobs wait")}`}. Nothing
          is lost: a job begins as soon as a worker of the queue <code>{name}</code> is ready.
        </Notice>
      ))}
      {troubled.map((worker) => (
        <Notice key={nameOf(worker)} tone={worker.problem ? "danger" : "warning"}>
          <strong>{nameOf(worker)}:</strong> {worker.problem ?? worker.warning}
        </Notice>
      ))}
    </>
  );
}

export function WorkersPage() {
  const query = useApi("get", "/api/v1/workers", {}, { refetchInterval: POLL_MILLISECONDS });
  const empty = (
    <EmptyState icon={Cpu} title="No worker is running">
      Whoever runs the server can start one with <code>hamlet worker</code>, and look for the cause
      with <code>hamlet doctor</code>.
    </EmptyState>
  );
  return (
    <Page
      title="Workers"
      description="Workers import recordings and run the models. Experts can review without them."
    >
      <Loaded query={query}>
        {(seen) => (
          <>
            <Troubles {...seen} />
            <Card>
              <Table
                label="Workers"
                columns={COLUMNS}
                rows={seen.workers}
                rowKey={nameOf}
                empty={empty}
              />
            </Card>
          </>
        )}
      </Loaded>
    </Page>
  );
}
