import { createContext, useContext } from "react";
import { apiQuery, type Schemas } from "../api/client";

export type Project = Schemas["ProjectDetails"];

export const ProjectContext = createContext<Project | null>(null);

export function projectQuery(name: string) {
  return apiQuery("get", "/api/v1/projects/{name}", inProject({ name }), { staleTime: 5000 });
}

/** The project in the address, for pages under /projects/{name}. */
export function useProject(): Project {
  const project = useContext(ProjectContext);
  if (!project) throw new Error("This page needs a project.");
  return project;
}

/** The address of one of a project's pages, as in `projectPath(project, "rounds/2")`. */
export function projectPath(project: { name: string }, page = ""): string {
  return `/projects/${encodeURI(project.name)}${page && `/${page}`}`;
}

/** The options of an API call whose only parameter is the project's name. */
export function inProject(project: { name: string }) {
  return { params: { path: { name: project.name } } };
}
