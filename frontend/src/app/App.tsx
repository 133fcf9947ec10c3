import { useQuery } from "@tanstack/react-query";
import { Redirect, Route, Switch } from "wouter";
import { Loaded } from "../ui/states";
import { CrashBoundary } from "./CrashBoundary";
import { NotFound } from "./DeadEnd";
import { Frame } from "./Frame";
import { Lazy, lazyPage } from "./lazyPage";
import { ProjectRoutes } from "./ProjectRoutes";
import { sessionQuery } from "./session";
import { loginPath } from "./signInPaths";

const LOGIN = lazyPage("LoginPage", () => import("../accounts/LoginPage"));
const SETUP = lazyPage("SetupPage", () => import("../accounts/SetupPage"));
const INVITATION = lazyPage("InvitationPage", () => import("../accounts/InvitationPage"));
const PEOPLE = lazyPage("PeoplePage", () => import("../accounts/PeoplePage"));
const AUDIT = lazyPage("AuditPage", () => import("../audit/AuditPage"));
const WORKERS = lazyPage("WorkersPage", () => import("../workers/WorkersPage"));
const TOKENS = lazyPage("TokensPage", () => import("../accounts/TokensPage"));
const PASSWORD = lazyPage("PasswordPage", () => import("../accounts/PasswordPage"));
const PROJECTS = lazyPage("ProjectsPage", () => import("../projects/ProjectsPage"));

function SignedInRoutes() {
  return (
    <Switch>
      <Route path="/projects/:name/*?">
        {({ name }) => <ProjectRoutes key={name} name={name} />}
      </Route>
      <Route>
        <Frame>
          <Switch>
            <Route path="/">
              <Lazy page={PROJECTS} />
            </Route>
            <Route path="/people">
              <Lazy page={PEOPLE} />
            </Route>
            <Route path="/audit">
              <Lazy page={AUDIT} />
            </Route>
            <Route path="/workers">
              <Lazy page={WORKERS} />
            </Route>
            <Route path="/tokens">
              <Lazy page={TOKENS} />
            </Route>
            <Route path="/password">
              <Lazy page={PASSWORD} />
            </Route>
            <Route component={NotFound} />
          </Switch>
        </Frame>
      </Route>
    </Switch>
  );
}

function BehindSignIn() {
  const query = useQuery(sessionQuery);
  return (
    <Loaded query={query}>
      {(session) =>
        session ? <SignedInRoutes /> : <Redirect to={loginPath(window.location)} replace />
      }
    </Loaded>
  );
}

export function App() {
  return (
    <CrashBoundary>
      <Switch>
        <Route path="/login">
          <Lazy page={LOGIN} />
        </Route>
        <Route path="/setup">
          <Lazy page={SETUP} />
        </Route>
        <Route path="/invitation">
          <Lazy page={INVITATION} />
        </Route>
        <Route component={BehindSignIn} />
      </Switch>
    </CrashBoundary>
  );
}
