import { useQuery } from "@tanstack/react-query";
import { Route, Switch } from "wouter";
import { errorMessage } from "../api/client";
import { queryClient } from "../api/queries";
import { Loading } from "../ui/states";
import { DeadEnd, NotFound } from "./DeadEnd";
import { Frame } from "./Frame";
import { Lazy } from "./lazyPage";
import { ProjectContext, projectQuery } from "./project";
import { PROJECT_PAGES, type ProjectPage } from "./projectPages";
import { useSession } from "./session";

/** As the router reads an address: "%20" is a space, and a stray "%" stays as it is. */
function decoded(pathname: string): string {
  try {
    return decodeURI(pathname);
  } catch {
    return pathname;
  }
}

/** Asks for the project and the page's code while the session is still being looked up. */
export function prefetchProjectPage(pathname: string): void {
  const [, name, path = ""] = /^\/projects\/([^/]+)\/?(.*)$/.exec(decoded(pathname)) ?? [];
  if (!name) return;
  void queryClient.prefetchQuery(projectQuery(name));
  // The page itself reports a failure, when it tries again.
  PROJECT_PAGES.find((page) => page.path === path)
    ?.component.load()
    .catch(() => {});
}

function Guarded({ page }: { page: ProjectPage }) {
  const { role } = useSession().user;
  if (!page.roles.includes(role)) {
    return (
      <Frame>
        <DeadEnd title="Not for your role">
          This page is not open to {role}s. An admin can change your role.
        </DeadEnd>
      </Frame>
    );
  }
  const content = <Lazy page={page.component} />;
  return page.fullScreen ? content : <Frame>{content}</Frame>;
}

export function ProjectRoutes({ name }: { name: string }) {
  const { data: project, error } = useQuery(projectQuery(name));
  if (!project) {
    if (!error) return <Loading />;
    return (
      <Frame>
        <DeadEnd title="This project cannot be opened">{errorMessage(error)}</DeadEnd>
      </Frame>
    );
  }
  return (
    <ProjectContext value={project}>
      <Switch>
        {PROJECT_PAGES.map((page) => (
          <Route key={page.path} path={`/projects/:name/${page.path}`}>
            <Guarded page={page} />
          </Route>
        ))}
        <Route>
          <Frame>
            <NotFound />
          </Frame>
        </Route>
      </Switch>
    </ProjectContext>
  );
}
