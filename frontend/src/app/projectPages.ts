import { type LazyPage, lazyPage } from "./lazyPage";
import type { Role } from "./session";

/** What people come to a project to do. Each is a tab of the top bar. */
type Section = "Home" | "Review" | "Recordings" | "Rounds" | "Quality" | "Exports" | "Settings";

export interface ProjectPage {
  /** Below /projects/{name}/, in the router's notation. */
  path: string;
  section: Section;
  /** Its name in the row under the top bar; without one it is reached by links only. */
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

/** In the order of the tabs. A section's tab opens the first of its pages that the role may see. */
export const PROJECT_PAGES: readonly ProjectPage[] = [
  {
    path: "",
    section: "Home",
    title: "Overview",
    roles: EVERYONE,
    component: lazyPage("HomePage", () => import("../projects/HomePage")),
  },
  {
    path: "practice",
    section: "Home",
    title: "Practice",
    roles: REVIEWERS,
    fullScreen: true,
    component: lazyPage("PracticePage", () => import("../review/PracticePage")),
  },
  {
    path: "my-reading",
    section: "Home",
    title: "My reading",
    roles: REVIEWERS,
    component: lazyPage("MyReadingPage", () => import("../quality/MyReadingPage")),
  },
  {
    path: "review",
    section: "Review",
    title: "Review",
    roles: REVIEWERS,
    fullScreen: true,
    component: lazyPage("ReviewPage", () => import("../review/ReviewPage")),
  },
  {
    path: "patients",
    section: "Recordings",
    title: "Patients",
    roles: EVERYONE,
    component: lazyPage("PatientsPage", () => import("../patients/PatientsPage")),
  },
  {
    path: "patient",
    section: "Recordings",
    roles: EVERYONE,
    component: lazyPage("PatientPage", () => import("../patients/PatientPage")),
  },
  {
    path: "sequences",
    section: "Recordings",
    title: "Sequences",
    roles: EVERYONE,
    component: lazyPage("SequencesPage", () => import("../browse/SequencesPage")),
  },
  {
    path: "sequences/:id",
    section: "Recordings",
    roles: EVERYONE,
    component: lazyPage("SequencePage", () => import("../browse/SequencePage")),
  },
  {
    path: "recordings/:id",
    section: "Recordings",
    roles: EVERYONE,
    component: lazyPage("RecordingPage", () => import("../browse/RecordingPage")),
  },
  {
    path: "imports",
    section: "Recordings",
    title: "Imports",
    roles: ADMINS,
    component: lazyPage("ImportsPage", () => import("../imports/ImportsPage")),
  },
  {
    path: "rounds",
    section: "Rounds",
    title: "All rounds",
    roles: EXPORTERS,
    component: lazyPage("RoundsPage", () => import("../rounds/RoundsPage")),
  },
  {
    path: "rounds/:number",
    section: "Rounds",
    roles: EXPORTERS,
    component: lazyPage("ReportPage", () => import("../rounds/report/ReportPage")),
  },
  {
    path: "map",
    section: "Rounds",
    title: "Map",
    roles: ADMINS,
    component: lazyPage("MapPage", () => import("../map/MapPage")),
  },
  {
    path: "self-training",
    section: "Rounds",
    title: "Self-training",
    roles: EXPORTERS,
    component: lazyPage("SelfTrainingPage", () => import("../selfTraining/SelfTrainingPage")),
  },
  {
    path: "agreement",
    section: "Quality",
    title: "Agreement",
    roles: EXPORTERS,
    component: lazyPage("AgreementPage", () => import("../quality/AgreementPage")),
  },
  {
    path: "adjudication",
    section: "Quality",
    title: "Adjudication",
    roles: ADMINS,
    component: lazyPage("AdjudicationPage", () => import("../adjudication/AdjudicationPage")),
  },
  {
    path: "assignments",
    section: "Quality",
    title: "Assignments",
    roles: ADMINS,
    component: lazyPage("AssignmentsPage", () => import("../assignments/AssignmentsPage")),
  },
  {
    path: "exports",
    section: "Exports",
    title: "Exports",
    roles: EXPORTERS,
    component: lazyPage("ExportsPage", () => import("../exports/ExportsPage")),
  },
  {
    path: "settings",
    section: "Settings",
    title: "Settings",
    roles: ADMINS,
    component: lazyPage("SettingsPage", () => import("../projects/SettingsPage")),
  },
  {
    path: "webhooks",
    section: "Settings",
    title: "Webhooks",
    roles: ADMINS,
    component: lazyPage("WebhooksPage", () => import("../webhooks/WebhooksPage")),
  },
];
