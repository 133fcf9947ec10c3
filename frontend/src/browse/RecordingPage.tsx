import { keepPreviousData } from "@tanstack/react-query";
import { useEffect, useState } from "react";
import { Link, useParams, useSearchParams } from "wouter";
import { useApi } from "../api/client";
import { useProject } from "../app/project";
import { useSession } from "../app/session";
import { RecordingView } from "../eeg/EegView";
import { around, pageSeconds } from "../eeg/scene";
import { useSettings } from "../eeg/settings";
import { keepFocus } from "../eeg/useKeys";
import { EditBar, KeyButton } from "../episodes/EditBar";
import { EditHistory, EpisodeTable } from "../episodes/EpisodeTables";
import { EpisodeTrace } from "../episodes/EpisodeTrace";
import { EDITING_KEYS, FINDING_KEYS, useFindingKeys } from "../episodes/keys";
import { rounded } from "../episodes/ranges";
import { type EditorProps, useEditor } from "../episodes/useEditor";
import { ErrorNotice, formatDuration, Loading, Page } from "../ui";
import styles from "./browse.module.css";
import { EventScores } from "./EventScores";
import { patientPath } from "./paths";
import { Timeline } from "./Timeline";

const RECORDING = "/api/v1/projects/{name}/recordings/{recording_id}";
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
  return [second, (to: number) => setSecond(Math.max(rounded(to), 0))] as const;
}

/** The sequence that holds a time. It is the one that gets a label while nothing is selected. */
function useSequenceAt(recordingId: number, second: number) {
  const { name } = useProject();
  const { data } = useApi(
    "get",
    "/api/v1/projects/{name}/sequences",
    { params: { path: { name }, query: { recording_id: recordingId, second } } },
    { placeholderData: keepPreviousData },
  );
  return data?.items.findLast(
    ({ sequence: { start, duration } }) => start <= second && second < start + duration,
  );
}

function Recording(props: Omit<EditorProps, "view" | "onMove">) {
  const { recordingId, timeline, list } = props;
  const project = useProject();
  const editable = useSession().user.role !== "reader" && !project.archived;
  const [second, onMove] = usePosition(project.window / 2);
  const view = around(second, pageSeconds(project, useSettings().settings.page));
  const editor = useEditor({ ...props, view, onMove });
  const shared = { editor, editable, here: useSequenceAt(recordingId, second) };
  useFindingKeys(editor);
  return (
    <Page
      title={`Recording ${recordingId}`}
      width="wide"
      actions={
        // biome-ignore lint/a11y/noStaticElementInteractions: it only keeps the buttons from the focus
        <div className="row" onMouseDown={keepFocus}>
          <span className="muted">
            Patient <Link href={patientPath(project, timeline.patient)}>{timeline.patient}</Link> ·{" "}
            {formatDuration(timeline.duration)}
          </span>
          <KeyButton name="S" run={() => editor.nextSuspected(1)}>
            Next suspected seizure
          </KeyButton>
          <KeyButton name="D" run={() => editor.nextDisagreement(1)}>
            Next disagreement
          </KeyButton>
        </div>
      }
    >
      <Timeline {...{ timeline, list, second, onMove }} />
      <div className={styles.recording}>
        <RecordingView
          {...{ project, recordingId, second, onMove }}
          keys={editable ? [EDITING_KEYS, FINDING_KEYS] : [FINDING_KEYS]}
          wrapPlot={(plot) => (
            <>
              <EditBar {...shared} />
              <EpisodeTrace {...{ ...props, ...shared, view, onMove }}>{plot}</EpisodeTrace>
            </>
          )}
        />
      </div>
      <div className="columns">
        <EpisodeTable editor={editor} />
        <EditHistory editor={editor} edits={list.edits} />
      </div>
      {timeline.scores.hours > 0 && (
        <EventScores title="Predicted events" scores={timeline.scores} />
      )}
    </Page>
  );
}

export function RecordingPage() {
  const recordingId = Number(useParams().id);
  const options = { params: { path: { name: useProject().name, recording_id: recordingId } } };
  const timeline = useApi("get", `${RECORDING}/timeline`, options);
  const list = useApi("get", `${RECORDING}/episodes`, options);
  if (timeline.data && list.data) {
    const loaded = { recordingId, timeline: timeline.data, list: list.data };
    return <Recording key={recordingId} {...loaded} />;
  }
  const error = timeline.error ?? list.error;
  return (
    <Page title={`Recording ${recordingId}`} width="wide">
      {error ? <ErrorNotice error={error} /> : <Loading />}
    </Page>
  );
}
