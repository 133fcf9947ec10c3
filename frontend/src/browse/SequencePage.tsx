import { useParams } from "wouter";
import { useApi } from "../api/client";
import { useProject } from "../app/project";
import { SequenceView } from "../eeg/EegView";
import { EpisodeNote } from "../episodes/EpisodeNote";
import { ClassBadge, formatClock, LinkButton, Loaded, Page } from "../ui";
import styles from "./browse.module.css";
import { LabelButtons } from "./LabelButtons";
import { LabelHistory } from "./LabelHistory";
import { ModelOpinion } from "./ModelOpinion";
import { aboutSequence, recordingPath, type SequenceDetails } from "./paths";
import { SimilarSequences } from "./SimilarSequences";

function Content({ details }: { details: SequenceDetails }) {
  const project = useProject();
  const { sequence, withheld } = details;
  return (
    <>
      {!withheld && <EpisodeNote sequence={sequence} label={details.label} />}
      <div className={styles.view}>
        <SequenceView project={project} sequence={sequence} />
      </div>
      {!withheld && (
        <div className="columns">
          <LabelHistory sequenceId={sequence.id} />
          <ModelOpinion details={details} />
        </div>
      )}
      {!withheld && <SimilarSequences sequenceId={sequence.id} />}
    </>
  );
}

export function SequencePage() {
  const project = useProject();
  const id = Number(useParams().id);
  const query = useApi(
    "get",
    "/api/v1/projects/{name}/sequences/{sequence_id}",
    aboutSequence(project, id),
  );
  const details = query.data;
  return (
    <Page
      title={`Sequence ${id}`}
      width="wide"
      description={
        details && (
          <span className="row">
            {details.sequence.patient} at {formatClock(details.sequence.start)}
            {!details.withheld && <ClassBadge label={details.label} />}
          </span>
        )
      }
      actions={
        details && (
          <>
            <LabelButtons key={id} details={details} />
            <LinkButton variant="quiet" href={recordingPath(project, details.sequence)}>
              Whole recording
            </LinkButton>
          </>
        )
      }
    >
      <Loaded query={query}>{(loaded) => <Content key={id} details={loaded} />}</Loaded>
    </Page>
  );
}
