import { usePrefetchQuery } from "@tanstack/react-query";
import { useMemo } from "react";
import { Link, useSearchParams } from "wouter";
import { type Schemas, useApi } from "../api/client";
import { projectPath, useProject } from "../app/project";
import { timePath } from "../browse/paths";
import { formatLength, formatSpan, type Range, withStop } from "../episodes/ranges";
import {
  Card,
  type Column,
  formatClock,
  formatCount,
  formatDuration,
  formatPercent,
  LinkButton,
  Loaded,
  Page,
  plural,
  Stat,
  Stats,
  Table,
} from "../ui";
import { axisOf, type Overview } from "./axis";
import { PatientChart, spectrogramsQuery } from "./PatientChart";

const ROWS_PER_PAGE = 10;

function Figures({ overview: { hours, seizures, seizure_class } }: { overview: Overview }) {
  const total = (field: keyof Schemas["HourOfBurden"]) =>
    hours.reduce((sum, hour) => sum + hour[field], 0);
  const burden = (part: "seizure" | "predicted", whole: "labelled" | "scored") =>
    total(whole)
      ? {
          value: formatDuration(total(part)),
          hint: `${formatPercent(total(part) / total(whole), 1)} of the ${formatDuration(total(whole))} ${whole}`,
        }
      : { value: "–", hint: `Nothing is ${whole} yet` };
  const worst = Math.max(...hours.map(({ seizure }) => seizure));
  return (
    <Stats>
      <Stat
        label="Readable EEG"
        value={formatDuration(total("readable"))}
        hint={`${formatPercent(total("labelled") / (total("readable") || 1))} labelled`}
      />
      {seizure_class && (
        <>
          <Stat
            label="Labelled seizures"
            value={formatCount(seizures)}
            hint={worst > 0 && `${formatDuration(worst)} in the worst hour`}
          />
          <Stat label="Labelled burden" {...burden("seizure", "labelled")} />
          <Stat label="Predicted burden" {...burden("predicted", "scored")} />
        </>
      )}
    </Stats>
  );
}

function Tables({ overview }: { overview: Overview }) {
  const project = useProject();
  const seizures = overview.recordings.flatMap(({ id, episodes }) =>
    episodes
      .filter(({ label }) => label !== null && label === overview.seizure_class)
      .map((episode) => ({ id, ...withStop(episode) })),
  );
  const ofSeizure: Column<Range & { id: number }>[] = [
    {
      header: "Time",
      cell: (one) => (
        <Link href={timePath(project, { id: one.id, second: one.start })}>{formatSpan(one)}</Link>
      ),
    },
    { header: "Recording", numeric: true, cell: ({ id }) => id },
    { header: "Length", numeric: true, cell: formatLength },
  ];
  const ofRecording: Column<Overview["recordings"][number]>[] = [
    {
      header: "Recording",
      cell: ({ id }) => <Link href={projectPath(project, `recordings/${id}`)}>Recording {id}</Link>,
    },
    { header: "On the chart from", numeric: true, cell: ({ offset }) => formatClock(offset) },
    { header: "Length", numeric: true, cell: ({ duration }) => formatDuration(duration) },
  ];
  const table = { pageSize: ROWS_PER_PAGE, rowKey: (_: unknown, index: number) => index };
  return (
    <div className="columns">
      {overview.seizure_class && (
        <Card title="Seizures">
          <Table
            {...table}
            label="Seizures"
            columns={ofSeizure}
            rows={seizures}
            empty={<p className="muted">Nobody has labelled one.</p>}
          />
        </Card>
      )}
      <Card title="Recordings" description="They lie end to end, without the time between them.">
        <Table {...table} label="Recordings" columns={ofRecording} rows={overview.recordings} />
      </Card>
    </div>
  );
}

function Content({ overview }: { overview: Overview }) {
  const axis = useMemo(() => axisOf(overview), [overview]);
  return (
    <>
      <Figures overview={overview} />
      <PatientChart overview={overview} axis={axis} />
      <Tables overview={overview} />
    </>
  );
}

export function PatientPage() {
  const project = useProject();
  const [search] = useSearchParams();
  const patient = search.get("code") ?? "";
  const query = useApi("get", "/api/v1/projects/{name}/patient-overview", {
    params: { path: { name: project.name }, query: { patient } },
  });
  usePrefetchQuery(spectrogramsQuery(project, patient));
  const { data } = query;
  return (
    <Page
      title={`Patient ${patient}`}
      width="wide"
      description={
        data && `${plural(data.recordings.length, "recording")} · ${formatDuration(data.duration)}`
      }
      actions={
        <LinkButton href={projectPath(project, `sequences?${new URLSearchParams({ patient })}`)}>
          List the sequences
        </LinkButton>
      }
    >
      <Loaded query={query}>{(overview) => <Content key={patient} overview={overview} />}</Loaded>
    </Page>
  );
}
