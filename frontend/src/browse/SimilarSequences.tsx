import { useState } from "react";
import { Link } from "wouter";
import { useApi } from "../api/client";
import { useProject } from "../app/project";
import { SequenceThumbnail } from "../eeg/SequenceThumbnail";
import { Card, Checkbox, ClassBadge, formatClock, Loaded, Tile } from "../ui";
import styles from "./browse.module.css";
import { aboutSequence, sequencePath } from "./paths";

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
      actions={
        <Checkbox label="Other patients only" value={otherPatients} onChange={setOtherPatients} />
      }
    >
      <Loaded query={similar}>
        {(found) =>
          found.length === 0 ? (
            <p className="muted">There is no other scored sequence to compare it with.</p>
          ) : (
            <ul className={styles.similar}>
              {found.map(({ sequence, label, similarity }) => (
                <li key={sequence.id}>
                  <Tile
                    caption={
                      <>
                        <Link href={sequencePath(project, sequence)}>
                          {sequence.patient} at {formatClock(sequence.start)}
                        </Link>
                        <ClassBadge classes={project.classes} label={label} />
                        <span className="muted">Similarity {similarity.toFixed(2)}</span>
                      </>
                    }
                  >
                    <SequenceThumbnail project={project} sequence={sequence} height={260} />
                  </Tile>
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
    </Card>
  );
}
