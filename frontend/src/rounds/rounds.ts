import { type Schemas, useApi } from "../api/client";
import { isOpen } from "../api/jobs";
import { inProject, useProject } from "../app/project";

export type Round = Schemas["RoundOut"];
export type Report = Schemas["RoundReport"];
export type Settings = Schemas["RoundSettings-Input"];

/** What each part of the launch form takes. */
export interface OptionsProps {
  settings: Settings;
  set: (change: Settings) => void;
}

/** The project's rounds, newest first, with the one under way and the last that finished. */
export function useRounds() {
  const query = useApi("get", "/api/v1/projects/{name}/rounds", inProject(useProject()));
  const rounds = query.data?.toSorted((a, b) => b.number - a.number);
  return {
    data: rounds,
    error: query.error,
    running: rounds?.find(({ job }) => isOpen(job)),
    latest: rounds?.find(({ job }) => job.state === "done"),
  };
}
