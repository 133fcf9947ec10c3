/** Which tabs a user sees, and which of them is the current one. */

import { projectPath } from "./project";
import { PROJECT_PAGES } from "./projectPages";
import type { Role } from "./session";

export interface Tab {
  title: string;
  href: string;
  current: boolean;
}

export function tabsOutsideProjects(role: Role, location: string): Tab[] {
  const forAdmins = [
    { title: "People", href: "/people" },
    { title: "Audit log", href: "/audit" },
    { title: "Workers", href: "/workers" },
  ];
  return [
    { title: "Projects", href: "/" },
    ...(role === "admin" ? forAdmins : []),
    { title: "API tokens", href: "/tokens" },
  ].map((tab) => ({ ...tab, current: tab.href === location }));
}

/** "rounds" of "rounds/:number": a page about one item belongs with the list of those items. */
function firstSegment(path: string): string {
  return path.split("/")[0] ?? "";
}

/** A tab for each section that the role may see, and one for each page of the current section. */
export function projectTabs(project: { name: string }, role: Role, location: string) {
  const here = location.split("/")[3] ?? "";
  const currentSection = PROJECT_PAGES.find(({ path }) => firstSegment(path) === here)?.section;
  const offered = PROJECT_PAGES.flatMap(({ title, section, path, roles }) =>
    title && roles.includes(role)
      ? [{ title, section, href: projectPath(project, path), current: path === here }]
      : [],
  );
  const sections: Tab[] = offered
    .filter((page) => page === offered.find(({ section }) => section === page.section))
    .map(({ section, href }) => ({ title: section, href, current: section === currentSection }));
  return { sections, pages: offered.filter(({ section }) => section === currentSection) };
}
