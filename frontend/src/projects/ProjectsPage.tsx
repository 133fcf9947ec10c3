import { FolderOpen, Plus } from "lucide-react";
import { useState } from "react";
import { Link } from "wouter";
import { useApi } from "../api/client";
import { inProject, type Project, ProjectContext, projectPath } from "../app/project";
import { useSession } from "../app/session";
import {
  Badge,
  Button,
  Card,
  EmptyState,
  formatCount,
  formatDate,
  Loaded,
  Page,
  SimulatedBadge,
  Stat,
  Stats,
} from "../ui";
import { ClassShares } from "./ClassShares";
import { NewProjectDialog } from "./NewProjectDialog";
import styles from "./ProjectsPage.module.css";

function ProjectCard({ project }: { project: Project }) {
  const { data: counts } = useApi("get", "/api/v1/projects/{name}/counts", inProject(project));
  return (
    <section className={`card ${styles.project}`}>
      <div className="row">
        <h2>
          <Link href={projectPath(project)}>{project.name}</Link>
        </h2>
        {project.simulated && <SimulatedBadge />}
        {project.archived && <Badge>Archived</Badge>}
        <small>Created {formatDate(project.created_at)}</small>
      </div>
      <Stats>
        <Stat label="Patients" value={formatCount(counts?.patients)} />
        <Stat label="Labelled" value={formatCount(counts?.labelled)} />
        <Stat label="Reviewed" value={formatCount(counts?.reviewed)} />
      </Stats>
      <ProjectContext value={project}>
        <ClassShares counts={counts?.labels ?? {}} />
      </ProjectContext>
    </section>
  );
}

export function ProjectsPage() {
  const isAdmin = useSession().user.role === "admin";
  const projects = useApi("get", "/api/v1/projects");
  const [creating, setCreating] = useState(false);
  const empty = (
    <Card>
      <EmptyState icon={FolderOpen} title="No projects yet">
        {isAdmin
          ? "Create a project, then import its recordings and labels. To look around with simulated data first, run “hamlet demo”."
          : "You are not a member of any project. Ask an admin to add you to one."}
      </EmptyState>
    </Card>
  );
  return (
    <Page
      title="Projects"
      description="Each is a data set with its own classes, members and rounds."
      actions={
        isAdmin && (
          <Button variant="primary" icon={Plus} onClick={() => setCreating(true)}>
            New project
          </Button>
        )
      }
    >
      <Loaded query={projects}>
        {(rows) =>
          rows.length === 0 ? (
            empty
          ) : (
            <div className={styles.projects}>
              {[...rows]
                .sort((a, b) => Number(a.archived) - Number(b.archived))
                .map((project) => (
                  <ProjectCard key={project.name} project={project} />
                ))}
            </div>
          )
        }
      </Loaded>
      {creating && <NewProjectDialog onClose={() => setCreating(false)} />}
    </Page>
  );
}
