import { useState, useSyncExternalStore } from "react";
import { useProject } from "../app/project";
import { useSession } from "../app/session";
import { usePlotly } from "../eeg/Axes";
import { Desk } from "./Desk";
import { reviewHelp } from "./keys";
import { NothingLeft } from "./NothingLeft";
import { current } from "./queue";
import { Screen } from "./Screen";
import { QueueProgress, SaveStatus, TroubleNotice } from "./Status";
import { Sitting } from "./sitting";

export function ReviewPage() {
  const project = useProject();
  const { user } = useSession();
  const [sitting] = useState(() => new Sitting(project, user));
  const state = useSyncExternalStore(sitting.open, () => sitting.state);
  const review = current(state.queue);
  // Asked for here, Plotly loads while the first flags are being leased.
  usePlotly();

  const status = (
    <>
      <QueueProgress progress={state.progress} />
      <SaveStatus state={state} />
    </>
  );
  return (
    <Screen project={project} title="Review" keys={reviewHelp(project.classes)} status={status}>
      {review ? (
        <Desk project={project} sitting={sitting} queue={state.queue} review={review} />
      ) : (
        <NothingLeft project={project} sitting={sitting} state={state} />
      )}
      <TroubleNotice sitting={sitting} state={state} />
    </Screen>
  );
}
