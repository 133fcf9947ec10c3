import type { Data } from "plotly.js";
import { type ReactNode, useState } from "react";
import { Link, useLocation } from "wouter";
import { type Schemas, useApi } from "../../api/client";
import { projectPath, useProject } from "../../app/project";
import { SequenceThumbnail } from "../../eeg/SequenceThumbnail";
import {
  Card,
  Chart,
  classColor,
  formatClock,
  Loaded,
  optionsOf,
  Pager,
  plotText,
  plural,
  Segmented,
  Tile,
} from "../../ui";

type Reference = Schemas["GalleryReference"];

const PAGE_SIZE = 4;
// Shape repeats what colour says, for readers who cannot rely on colour.
const SYMBOLS = [
  "circle",
  "square",
  "diamond",
  "triangle-up",
  "triangle-down",
  "cross",
  "x",
  "star",
  "pentagon",
];

function MemoryMap({ references }: { references: Reference[] }) {
  const project = useProject();
  const [, navigate] = useLocation();
  const traces = project.classes.map((label, index): Data => {
    const own = references.filter((reference) => reference.label === label);
    return {
      type: "scatter",
      mode: "markers",
      name: plotText(label),
      x: own.map(({ x }) => x),
      y: own.map(({ y }) => y),
      customdata: own.map(({ sequence }) => sequence.id),
      text: own.map(({ sequence }) => plotText(`${label}, patient ${sequence.patient}`)),
      hoverinfo: "text",
      marker: {
        color: classColor(project, label),
        symbol: SYMBOLS[index],
        size: 8,
        opacity: 0.85,
      },
    };
  });
  const axis = { showticklabels: false, showgrid: false, zeroline: false };
  return (
    <Chart
      label="A map of the references, on which near ones look alike"
      height={300}
      data={traces}
      layout={{ xaxis: axis, yaxis: axis, hovermode: "closest", showlegend: true }}
      onClick={({ points }) => navigate(projectPath(project, `sequences/${points[0]?.customdata}`))}
    />
  );
}

function ReferenceGrid({ references }: { references: Reference[] }) {
  const project = useProject();
  const [offset, setOffset] = useState(0);
  return (
    <>
      <div className="columns">
        {references.slice(offset, offset + PAGE_SIZE).map(({ sequence }, index) => (
          <Tile
            key={sequence.id}
            caption={
              <>
                <Link href={projectPath(project, `sequences/${sequence.id}`)}>
                  {sequence.patient} at {formatClock(sequence.start)}
                </Link>
                <span className="muted">No. {offset + index + 1}</span>
              </>
            }
          >
            <SequenceThumbnail project={project} sequence={sequence} height={320} />
          </Tile>
        ))}
      </div>
      <Pager offset={offset} limit={PAGE_SIZE} total={references.length} onChange={setOffset} />
    </>
  );
}

function ReferencesByClass({ references }: { references: Reference[] }) {
  const labels = useProject().classes.filter((name) =>
    references.some(({ label }) => label === name),
  );
  const [shown, setShown] = useState(labels[0] ?? "");
  const own = references.filter(({ label }) => label === shown);
  return (
    <Card
      title="Gallery of the memory"
      description={`${plural(own.length, "reference")} of this class, the most influential first.`}
      actions={
        <Segmented label="Class" options={optionsOf(labels)} value={shown} onChange={setShown} />
      }
    >
      <ReferenceGrid key={shown} references={own.toSorted((a, b) => b.weight - a.weight)} />
    </Card>
  );
}

/** The main model's memory: a map of it beside `children`, and its references class by class. */
export function Gallery({ number, children }: { number: number; children: ReactNode }) {
  const params = { path: { name: useProject().name, number } };
  const gallery = useApi("get", "/api/v1/projects/{name}/rounds/{number}/gallery", { params });
  return (
    <Loaded query={gallery}>
      {(references) => (
        <>
          <div className="columns">
            {children}
            <Card
              title="Map of the memory"
              description={`${plural(references.length, "reference")}; near ones look alike. Click one to open it.`}
            >
              <MemoryMap references={references} />
            </Card>
          </div>
          <ReferencesByClass references={references} />
        </>
      )}
    </Loaded>
  );
}
