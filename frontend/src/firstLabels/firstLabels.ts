import { type Schemas, useApi } from "../api/client";
import { inProject, useProject } from "../app/project";

export type FirstLabels = Schemas["FirstLabels"];

export function useFirstLabels() {
  return useApi("get", "/api/v1/projects/{name}/first-labels", inProject(useProject()));
}
