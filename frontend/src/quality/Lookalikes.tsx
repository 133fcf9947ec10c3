import { useState } from "react";
import { Link } from "wouter";
import { api, type Schemas } from "../api/client";
import { useAction } from "../api/queries";
import { useProject } from "../app/project";
import { aboutSequence, type Sequence, sequencePath } from "../browse/paths";
import { SequenceThumbnail } from "../eeg/SequenceThumbnail";
import { Card, EmptyState, ErrorNotice, formatClock, Pager, Segmented, Tile } from "../ui";

const PAIRS_AT_ONCE = 2;

interface SideProps {
  sequence: Sequence;
  label: string;
  onLabelled: (label: string) => void;
}

function Side({ sequence, label, onLabelled }: SideProps) {
  const project = useProject();
  const relabel = useAction(async (chosen: string) => {
    await api.POST("/api/v1/projects/{name}/sequences/{sequence_id}/labels", {
      ...aboutSequence(project, sequence.id),
      body: { label: chosen },
    });
    onLabelled(chosen);
  });
  const place = `${sequence.patient} at ${formatClock(sequence.start)}`;
  const caption = (
    <>
      <Link href={sequencePath(project, sequence)}>{place}</Link>
      <Segmented
        label={`Your label for ${place}`}
        options={project.classes.map((name) => ({ value: name, label: name }))}
        value={label}
        onChange={(chosen) => chosen === label || relabel.isPending || relabel.mutate(chosen)}
      />
      <ErrorNotice error={relabel.error} />
    </>
  );
  return (
    <Tile caption={caption}>
      <SequenceThumbnail project={project} sequence={sequence} height={300} />
    </Tile>
  );
}

export function Lookalikes(props: { pairs: Schemas["LookalikePair"][] }) {
  // A pair that has been settled stays in place until the next visit, so that a slip can be undone.
  const [pairs] = useState(props.pairs);
  const [given, setGiven] = useState<Record<number, string>>({});
  const [offset, setOffset] = useState(0);
  return (
    <Card
      title="Pairs to re-read"
      description="Sequences that look nearly the same to the model, which you labelled differently. Both labels may be right."
    >
      {pairs.length === 0 && <EmptyState title="There are no such pairs" />}
      {pairs.slice(offset, offset + PAIRS_AT_ONCE).map(({ one, other }) => (
        <div key={one.sequence.id} className="columns">
          {[one, other].map(({ sequence, label }) => (
            <Side
              key={sequence.id}
              sequence={sequence}
              label={given[sequence.id] ?? label}
              onLabelled={(chosen) => setGiven((all) => ({ ...all, [sequence.id]: chosen }))}
            />
          ))}
        </div>
      ))}
      <Pager offset={offset} limit={PAIRS_AT_ONCE} total={pairs.length} onChange={setOffset} />
    </Card>
  );
}
