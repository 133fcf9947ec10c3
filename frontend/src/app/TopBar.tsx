import { useContext } from "react";
import { Link, useLocation } from "wouter";
import { SimulatedBadge } from "../ui/badges";
import logo from "../ui/logo.svg";
import { AccountMenu } from "./AccountMenu";
import { type Project, ProjectContext, projectPath } from "./project";
import { PROJECT_PAGES } from "./projectPages";
import { type Role, useSession } from "./session";
import styles from "./TopBar.module.css";

interface Tab {
  title: string;
  href: string;
}

function tabsOf(project: Project | null, role: Role): Tab[] {
  if (project) {
    return PROJECT_PAGES.flatMap(({ title, path, roles }) =>
      title && roles.includes(role) ? [{ title, href: projectPath(project, path) }] : [],
    );
  }
  return [
    { title: "Projects", href: "/" },
    ...(role === "admin"
      ? [
          { title: "People", href: "/people" },
          { title: "Audit log", href: "/audit" },
        ]
      : []),
    { title: "API tokens", href: "/tokens" },
  ];
}

export function TopBar() {
  const project = useContext(ProjectContext);
  const tabs = tabsOf(project, useSession().user.role);
  const [location] = useLocation();
  // The first tab's address is the start of all the others, so it has to match exactly.
  const isCurrent = ({ href }: Tab, index: number) =>
    index === 0 ? location === decodeURI(href) : `${location}/`.startsWith(`${decodeURI(href)}/`);
  return (
    <header className={styles.bar}>
      <Link href="/" className={styles.brand}>
        <img src={logo} width={22} height={22} alt="" />
        Hamlet
      </Link>
      {project && <span className={styles.project}>{project.name}</span>}
      {project?.simulated && <SimulatedBadge />}
      <nav aria-label="Main" className={styles.tabs}>
        {tabs.map((tab, index) => (
          <Link
            key={tab.href}
            href={tab.href}
            aria-current={isCurrent(tab, index) ? "page" : undefined}
          >
            {tab.title}
          </Link>
        ))}
      </nav>
      <AccountMenu />
    </header>
  );
}
