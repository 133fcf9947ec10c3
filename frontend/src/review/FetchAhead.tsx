import { useQuery } from "@tanstack/react-query";
import { Fragment, memo, useEffect } from "react";
import type { Project } from "../app/project";
import {
  descriptionQuery,
  excerptQuery,
  nearbyLabelsQuery,
  spectrogramsQuery,
} from "../eeg/queries";
import { anchorOf, type Sequence, sceneOf, windowOf } from "../eeg/scene";
import { useSettings } from "../eeg/settings";
import { current, isHidden, type Queue, type Review, withinReach } from "./queue";
import { referencesOf } from "./references";
import { readReview } from "./requests";
import type { Sitting } from "./sitting";
import { putsSeizureInDoubt } from "./verdicts";

const MOST_AHEAD = 8;
const MOST_BEHIND = 2;

interface FetchAheadProps {
  project: Project;
  sitting: Sitting;
  queue: Queue;
  seconds: number;
  referenceSeconds: number;
}

/** Holds what the reviews around the one on view need, so that they show at once, even offline. */
export const FetchAhead = memo(function FetchAhead(props: FetchAheadProps) {
  const { project, sitting, queue, seconds, referenceSeconds } = props;
  const review = current(queue);
  const reachable = withinReach(queue);
  const near = [...queue.waiting.slice(0, MOST_AHEAD), ...queue.trail.slice(-MOST_BEHIND)];
  return [...new Set([...reachable, ...near])].map((held) => {
    // Most other references are never opened, and would be a third of the server's work.
    const likeliest = [
      ...referencesOf(held).slice(0, 1),
      ...(held === review ? held.contrasts.slice(0, 1) : []),
    ];
    const references = new Map(likeliest.map(({ sequence }) => [sequence.id, sequence]));
    return (
      <Fragment key={held.id}>
        <FetchWindow project={project} sequence={held.sequence} seconds={seconds} />
        {[...references.values()].map((sequence) => (
          <FetchWindow
            key={sequence.id}
            project={project}
            sequence={sequence}
            seconds={referenceSeconds}
          />
        ))}
        {reachable.includes(held) && <FetchSurroundings project={project} review={held} />}
        {held.partial && <FetchReasons sitting={sitting} review={held} />}
      </Fragment>
    );
  });
});

const SILENT = { notifyOnChangeProps: [] };

/** Loads a window and its description, and keeps them for as long as it is rendered. */
function FetchWindow(props: { project: Project; sequence: Sequence; seconds: number }) {
  const { project, sequence, seconds } = props;
  useQuery({ ...excerptQuery(project, sceneOf(sequence, seconds)), ...SILENT });
  useQuery({ ...descriptionQuery(project, sequence), ...SILENT });
  return null;
}

/** The same for a window's spectrograms and the labels around it. */
function FetchSurroundings({ project, review }: { project: Project; review: Review }) {
  const { sequence } = review;
  const enabled = useSettings().settings.spectrograms || putsSeizureInDoubt(project, review);
  const around = [project, sequence.recording_id, anchorOf(windowOf(sequence))] as const;
  useQuery({ ...spectrogramsQuery(...around), ...SILENT, enabled });
  useQuery({ ...nearbyLabelsQuery(...around), ...SILENT, enabled: enabled && !isHidden(review) });
  return null;
}

/** Fetches the probabilities and references of a neighbour that is known only from its run. */
function FetchReasons({ sitting, review }: { sitting: Sitting; review: Review }) {
  const { data } = useQuery({
    queryKey: ["review", review.id],
    queryFn: () => readReview(review.id),
    retry: true,
    gcTime: 0,
  });
  useEffect(() => data && sitting.complete(data), [data, sitting]);
  return null;
}
