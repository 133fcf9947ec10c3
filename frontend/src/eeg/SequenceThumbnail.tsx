import { useQuery } from "@tanstack/react-query";
import { useEffect, useRef, useState } from "react";
import type { Project } from "../app/project";
import { formatClock } from "../ui/format";
import { excerptQuery } from "./queries";
import { Still } from "./StaticTrace";
import { type Sequence, sceneOf } from "./scene";
import { deriveChannels, recordedChains } from "./signal/channels";
import { layOutRows } from "./signal/geometry";
import { MONTAGES, opposite } from "./signal/montages";

const CHAINS = MONTAGES.longitudinal.chains.slice(0, 4);
/** At this size anything faster is a smear. */
const FILTERS = { highPass: 1, lowPass: 30, notch: 0 };

interface SequenceThumbnailProps {
  project: Project;
  sequence: Sequence;
  height: number;
  /** Draws it with left and right swapped. */
  mirrored?: boolean;
}

/** The window's bipolar channels, small. It is fetched once it scrolls into sight. */
export function SequenceThumbnail({ project, sequence, height, mirrored }: SequenceThumbnailProps) {
  const ref = useRef<HTMLDivElement>(null);
  const [sighted, setSighted] = useState(false);
  useEffect(() => {
    const observer = new IntersectionObserver((entries) => {
      if (entries.some((entry) => entry.isIntersecting)) setSighted(true);
    });
    if (ref.current) observer.observe(ref.current);
    return () => observer.disconnect();
  }, []);

  const scene = sceneOf(sequence, sequence.duration);
  const { data } = useQuery({ ...excerptQuery(project, scene), enabled: sighted });
  const chains = mirrored ? CHAINS.map((chain) => chain.map(opposite)) : CHAINS;
  return (
    <div ref={ref}>
      <Still
        channels={data && deriveChannels(data, chains.flat(), scene.view, FILTERS)}
        rows={layOutRows(data ? recordedChains(data, chains) : chains)}
        height={height}
        label={`EEG of patient ${sequence.patient} at ${formatClock(sequence.start)}`}
      />
    </div>
  );
}
