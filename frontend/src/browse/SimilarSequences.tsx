import { useEffect, useState } from "react";
import { Link } from "wouter";
import { type Schemas, useApi } from "../api/client";
import { useProject } from "../app/project";
import { SequenceThumbnail } from "../eeg/SequenceThumbnail";
import {
  Badge,
  Card,
  Checkbox,
  ClassBadge,
  formatClock,
  Loaded,
  Notice,
  plural,
  Tile,
} from "../ui";
import styles from "./browse.module.css";
import { aboutSequence, sequencePath } from "./paths";

const COVERAGE_POLL_MS = 5000;

function SimilarTile({ found }: { found: Schemas["SimilarSequence"] }) {
  const project = useProject();
  const { sequence, label, similarity, alike, mirrored } = found;
  return (
    <Tile
      caption={
        <>
          <Link href={sequencePath(project, sequence)}>
            {sequence.patient} at {formatClock(sequence.start)}
          </Link>
          <ClassBadge label={label} />
          {mirrored && <Badge>Mirrored</Badge>}
          <span className="muted">
            Similarity {similarity.toFixed(2)}
            {!alike && ", not alike"}
          </span>
        </>
      }
    >
      <SequenceThumbnail project={project} sequence={sequence} height={260} mirrored={mirrored} />
    </Tile>
  );
}

/** Says so while a job still measures the project, and searches again once it has finished. */
function Coverage({ onComplete }: { onComplete: () => void }) {
  const { data } = useApi(
    "get",
    "/api/v1/projects/{name}/search-coverage",
    { params: { path: { name: useProject().name } } },
    {
      refetchInterval: ({ state }) =>
        state.data && state.data.searched < state.data.sequences ? COVERAGE_POLL_MS : false,
    },
  );
  const partial = data !== undefined && data.searched < data.sequences;
  const [wasPartial, setWasPartial] = useState(false);
  useEffect(() => {
    if (wasPartial && !partial) onComplete();
    setWasPartial(partial);
  }, [partial, wasPartial, onComplete]);
  if (!partial) return null;
  return (
    <p className="muted">
      Only {data.searched.toLocaleString("en")} of {plural(data.sequences, "sequence")} have been
      measured so far. The others are being added to the search.
    </p>
  );
}

export function SimilarSequences({ sequenceId }: { sequenceId: number }) {
  const project = useProject();
  const [otherPatients, setOtherPatients] = useState(true);
  const similar = useApi("get", "/api/v1/projects/{name}/sequences/{sequence_id}/similar", {
    params: {
      ...aboutSequence(project, sequenceId).params,
      query: { limit: 6, other_patients: otherPatients },
    },
  });
  return (
    <Card
      title="Similar sequences"
      description="By frequency, field, shape, amplitude and evolution, whatever their label."
      actions={
        <Checkbox label="Other patients only" value={otherPatients} onChange={setOtherPatients} />
      }
    >
      <Loaded query={similar}>
        {(found) => (
          <div className="stack">
            {found.length === 0 && (
              <p className="muted">There is no other sequence to compare it with.</p>
            )}
            {found[0]?.alike === false && (
              <Notice>Nothing looks like this sequence. These are the least different.</Notice>
            )}
            <ul className={styles.similar}>
              {found.map((each) => (
                <li key={each.sequence.id}>
                  <SimilarTile found={each} />
                </li>
              ))}
            </ul>
            <Coverage onComplete={similar.refetch} />
          </div>
        )}
      </Loaded>
    </Card>
  );
}
