import type { Schemas } from "../api/client";
import { useApi } from "../api/client";
import { inProject, useProject } from "../app/project";
import { useSession } from "../app/session";
import { FirstLabelsPanel } from "../firstLabels/FirstLabelsPanel";
import { ProgressPanel } from "../quality/ProgressPanel";
import { useLeftoversSent } from "../review/leftovers";
import {
  Card,
  formatCount,
  formatDuration,
  formatPercent,
  Loaded,
  Notice,
  Page,
  plural,
  Stat,
  Stats,
} from "../ui";
import { ClassShares } from "./ClassShares";
import { NextStep } from "./NextStep";

function DataSet({ counts }: { counts: Schemas["ProjectCounts"] }) {
  const ofLabelled = (count: number) =>
    counts.labelled > 0 && `${formatPercent(count / counts.labelled, 1)} of labelled`;
  return (
    <Card title="Data set">
      <Stats>
        <Stat label="Patients" value={formatCount(counts.patients)} />
        <Stat
          label="Recordings"
          value={formatCount(counts.recordings)}
          hint={`${formatDuration(counts.hours * 3600)} of EEG`}
        />
        <Stat
          label="Labelled"
          value={formatCount(counts.labelled)}
          hint={`of ${plural(counts.sequences, "sequence")}`}
        />
        <Stat
          label="Reviewed"
          value={formatCount(counts.reviewed)}
          hint={ofLabelled(counts.reviewed)}
        />
        <Stat
          label="Changed"
          value={formatCount(counts.changed)}
          hint={ofLabelled(counts.changed)}
        />
      </Stats>
      <ClassShares counts={counts.labels} />
    </Card>
  );
}

export function HomePage() {
  const project = useProject();
  useLeftoversSent(project, useSession().user);
  const counts = useApi("get", "/api/v1/projects/{name}/counts", inProject(project));
  return (
    <Page title={project.name}>
      {project.simulated && (
        <Notice tone="warning">
          The recordings and any imported labels here come from Hamlet's simulator, not from
          patients.
        </Notice>
      )}
      <Loaded query={counts}>
        {(data) => (
          <>
            <NextStep counts={data} />
            <FirstLabelsPanel />
            {data.recordings > 0 && <DataSet counts={data} />}
            <ProgressPanel />
          </>
        )}
      </Loaded>
    </Page>
  );
}
