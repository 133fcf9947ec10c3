import { useEffect, useState } from "react";
import { useParams, useSearchParams } from "wouter";
import { type Schemas, useApi } from "../api/client";
import { useProject } from "../app/project";
import { RecordingView } from "../eeg/EegView";
import { formatClock, formatDuration, LinkButton, Loaded, Page } from "../ui";
import styles from "./browse.module.css";
import { EventScores } from "./EventScores";
import { LabelButtons } from "./LabelButtons";
import { sequencePath } from "./paths";
import { Timeline } from "./Timeline";

const SETTLE_MILLISECONDS = 200;

/** The time in the middle of the view. Once it has settled it goes into the address, for links. */
function usePosition(fallback: number) {
  const [search, setSearch] = useSearchParams();
  const linked = Math.max(Number(search.get("second") ?? fallback) || 0, 0);
  const [second, setSecond] = useState(linked);
  useEffect(() => {
    if (second === linked) return;
    const settle = () => setSearch({ second: String(second) }, { replace: true });
    const timer = setTimeout(settle, SETTLE_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [second, linked, setSearch]);
  const move = (to: number) => setSecond(Math.max(Math.round(to * 100) / 100, 0));
  return { second, settled: second === linked, move };
}

/** The sequence in the middle of the view, ready to be labelled. */
function SequenceHere({ recordingId, second }: { recordingId: number; second: number }) {
  const project = useProject();
  const page = useApi("get", "/api/v1/projects/{name}/sequences", {
    params: { path: { name: project.name }, query: { recording_id: recordingId, second } },
  });
  const details = page.data?.items.at(-1);
  if (!details) return null;
  const { start, duration } = details.sequence;
  return (
    <>
      <LinkButton variant="quiet" href={sequencePath(project, details.sequence)}>
        Sequence {formatClock(start)}–{formatClock(start + duration)}
      </LinkButton>
      <LabelButtons key={details.sequence.id} details={details} />
    </>
  );
}

function Recording({ recordingId }: { recordingId: number }) {
  const project = useProject();
  const { second, settled, move } = usePosition(project.window / 2);
  const query = useApi("get", "/api/v1/projects/{name}/recordings/{recording_id}/timeline", {
    params: { path: { name: project.name, recording_id: recordingId } },
  });
  const describe = ({ patient, duration }: Schemas["RecordingTimeline"]) =>
    `${patient} · ${formatDuration(duration)}`;
  return (
    <Page
      title={`Recording ${recordingId}`}
      width="wide"
      description={query.data && describe(query.data)}
      actions={settled && <SequenceHere recordingId={recordingId} second={second} />}
    >
      <Loaded query={query}>
        {(timeline) => (
          <>
            <Timeline timeline={timeline} second={second} onMove={move} />
            <div className={styles.view}>
              <RecordingView {...{ project, recordingId, second }} onMove={move} />
            </div>
            {timeline.scores.hours > 0 && (
              <EventScores title="Predicted events" scores={timeline.scores} />
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}

export function RecordingPage() {
  const recordingId = Number(useParams().id);
  return <Recording key={recordingId} recordingId={recordingId} />;
}
