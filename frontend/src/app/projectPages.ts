import { type LazyPage, lazyPage } from "./lazyPage";
import type { Role } from "./session";

export interface ProjectPage {
  /** Below /projects/{name}/, in the router's notation. */
  path: string;
  /** Its name in the top bar; without one it is reached by links only. */
  title?: string;
  /** The server decides what a role may do. This only spares people pages that would refuse. */
  roles: readonly Role[];
  /** It draws its own bar, and stays open when the sign-in expires. */
  fullScreen?: boolean;
  component: LazyPage;
}

const EVERYONE: Role[] = ["admin", "expert", "reader"];
const REVIEWERS: Role[] = ["admin", "expert"];
const EXPORTERS: Role[] = ["admin", "reader"];
const ADMINS: Role[] = ["admin"];

/** In the order of the top bar. */
export const PROJECT_PAGES: readonly ProjectPage[] = [
  {
    path: "",
    title: "Home",
    roles: EVERYONE,
    component: lazyPage("HomePage", () => import("../projects/HomePage")),
  },
  {
    path: "review",
    title: "Review",
    roles: REVIEWERS,
    fullScreen: true,
    component: lazyPage("ReviewPage", () => import("../review/ReviewPage")),
  },
  {
    path: "practice",
    title: "Practice",
    roles: REVIEWERS,
    fullScreen: true,
    component: lazyPage("PracticePage", () => import("../review/PracticePage")),
  },
  {
    path: "my-reading",
    title: "My reading",
    roles: REVIEWERS,
    component: lazyPage("MyReadingPage", () => import("../quality/MyReadingPage")),
  },
  {
    path: "sequences",
    title: "Sequences",
    roles: EVERYONE,
    component: lazyPage("SequencesPage", () => import("../browse/SequencesPage")),
  },
  {
    path: "sequences/:id",
    roles: EVERYONE,
    component: lazyPage("SequencePage", () => import("../browse/SequencePage")),
  },
  {
    path: "recordings/:id",
    roles: EVERYONE,
    component: lazyPage("RecordingPage", () => import("../browse/RecordingPage")),
  },
  {
    path: "imports",
    title: "Imports",
    roles: ADMINS,
    component: lazyPage("ImportsPage", () => import("../imports/ImportsPage")),
  },
  {
    path: "rounds",
    title: "Rounds",
    roles: EXPORTERS,
    component: lazyPage("RoundsPage", () => import("../rounds/RoundsPage")),
  },
  {
    path: "rounds/:number",
    roles: EXPORTERS,
    component: lazyPage("ReportPage", () => import("../rounds/report/ReportPage")),
  },
  {
    path: "self-training",
    title: "Self-training",
    roles: EXPORTERS,
    component: lazyPage("SelfTrainingPage", () => import("../selfTraining/SelfTrainingPage")),
  },
  {
    path: "assignments",
    title: "Assignments",
    roles: ADMINS,
    component: lazyPage("AssignmentsPage", () => import("../assignments/AssignmentsPage")),
  },
  {
    path: "adjudication",
    title: "Adjudication",
    roles: ADMINS,
    component: lazyPage("AdjudicationPage", () => import("../adjudication/AdjudicationPage")),
  },
  {
    path: "agreement",
    title: "Agreement",
    roles: EXPORTERS,
    component: lazyPage("AgreementPage", () => import("../quality/AgreementPage")),
  },
  {
    path: "exports",
    title: "Exports",
    roles: EXPORTERS,
    component: lazyPage("ExportsPage", () => import("../exports/ExportsPage")),
  },
  {
    path: "settings",
    title: "Settings",
    roles: ADMINS,
    component: lazyPage("SettingsPage", () => import("../projects/SettingsPage")),
  },
];
