import { useContext } from "react";
import { Link, useLocation } from "wouter";
import { Badge, SimulatedBadge } from "../ui/badges";
import logo from "../ui/logo.svg";
import { AccountMenu } from "./AccountMenu";
import { ProjectContext } from "./project";
import { useSession } from "./session";
import styles from "./TopBar.module.css";
import { projectTabs, type Tab, tabsOutsideProjects } from "./tabs";

function Tabs({ label, tabs }: { label: string; tabs: Tab[] }) {
  return (
    <nav aria-label={label} className={styles.tabs}>
      {tabs.map(({ title, href, current }) => (
        <Link key={href} href={href} aria-current={current ? "page" : undefined}>
          {title}
        </Link>
      ))}
    </nav>
  );
}

export function TopBar() {
  const project = useContext(ProjectContext);
  const { role } = useSession().user;
  const [location] = useLocation();
  const { sections, pages } = project
    ? projectTabs(project, role, location)
    : { sections: tabsOutsideProjects(role, location), pages: [] };
  return (
    <>
      <header className={styles.bar}>
        <Link href="/" className={styles.brand}>
          <img src={logo} width={22} height={22} alt="" />
          Hamlet
        </Link>
        {project && <span className={styles.project}>{project.name}</span>}
        {project?.simulated && <SimulatedBadge />}
        {project?.archived && <Badge>Archived</Badge>}
        <Tabs label="Main" tabs={sections} />
        <AccountMenu />
      </header>
      {pages.length > 1 && (
        <div className={styles.pages}>
          <Tabs label="In this section" tabs={pages} />
        </div>
      )}
    </>
  );
}
