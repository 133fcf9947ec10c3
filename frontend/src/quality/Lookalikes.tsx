import { useState } from "react";
import { Link } from "wouter";
import { api, type Schemas } from "../api/client";
import { useAction } from "../api/queries";
import { useProject } from "../app/project";
import { aboutSequence, sequencePath } from "../browse/paths";
import { SequenceThumbnail } from "../eeg/SequenceThumbnail";
import { Card, EmptyState, ErrorNotice, formatClock, Segmented } from "../ui";
import styles from "./quality.module.css";

function Side({ sequence, label: first }: Schemas["OwnLabel"]) {
  const project = useProject();
  const [label, setLabel] = useState(first);
  const relabel = useAction(async (chosen: string) => {
    await api.POST("/api/v1/projects/{name}/sequences/{sequence_id}/labels", {
      ...aboutSequence(project, sequence.id),
      body: { label: chosen },
    });
    setLabel(chosen);
  });
  const place = `${sequence.patient} at ${formatClock(sequence.start)}`;
  return (
    <div className="stack">
      <SequenceThumbnail project={project} sequence={sequence} height={300} />
      <div className="spread">
        <Link href={sequencePath(project, sequence)}>{place}</Link>
        <Segmented
          label={`Your label for ${place}`}
          options={project.classes.map((name) => ({ value: name, label: name }))}
          value={label}
          onChange={(chosen) => chosen === label || relabel.isPending || relabel.mutate(chosen)}
        />
      </div>
      <ErrorNotice error={relabel.error} />
    </div>
  );
}

export function Lookalikes(props: { pairs: Schemas["LookalikePair"][] }) {
  // A pair that has been settled stays in place until the next visit, so that a slip can be undone.
  const [pairs] = useState(props.pairs);
  return (
    <Card
      title="Pairs to re-read"
      description="Sequences that look nearly the same to the model, which you labelled differently. Both labels may be right."
    >
      {pairs.length === 0 && <EmptyState title="There are no such pairs" />}
      {pairs.map(({ one, other }) => (
        <div key={one.sequence.id} className={`columns ${styles.pair}`}>
          <Side {...one} />
          <Side {...other} />
        </div>
      ))}
    </Card>
  );
}
