import { Play } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Link } from "wouter";
import { api, type Schemas, useApi } from "../api/client";
import { useAction } from "../api/queries";
import { inProject, projectPath, useProject } from "../app/project";
import { Button, Card, Disclosure, ErrorNotice, Notice, plural, Segmented } from "../ui";
import { AskingOptions, BudgetField } from "./AskingOptions";
import { ClassWeights } from "./ClassWeights";
import { RankingOptions, TrainingOptions } from "./ModelOptions";
import styles from "./options.module.css";
import { ReadingOptions } from "./ReadingOptions";
import type { Round, Settings } from "./rounds";

type Counts = Schemas["ProjectCounts"];
type Task = Schemas["Task"];

const TASKS = [
  { value: "correct", label: "Find wrong labels" },
  { value: "label", label: "Ask for first labels" },
] as const;

/** The tasks that make sense now, the usual one first. Finding wrong labels needs two classes. */
function tasksFor({ labels, labelled, sequences }: Counts, latest: Round | undefined): Task[] {
  if (labelled === sequences) return ["correct"];
  if (Object.values(labels).filter(Boolean).length < 2) return ["label"];
  return latest?.settings.task === "label" ? ["label", "correct"] : ["correct", "label"];
}

function explain(task: Task, { labelled, sequences }: Counts): string {
  return task === "label"
    ? `Of the ${plural(sequences - labelled, "unlabelled sequence")}, Hamlet asks the experts about those that teach it the most.`
    : `Hamlet learns from the ${plural(labelled, "labelled sequence")}, and flags for the experts those whose label is most likely wrong.`;
}

function UnansweredWarning() {
  const project = useProject();
  const workload = useApi("get", "/api/v1/projects/{name}/assignments", inProject(project));
  const count = workload.data?.unanswered_flags;
  if (!count) return null;
  return (
    <Notice tone="warning">
      {plural(count, "flag is", "flags are")} still unanswered. A new round replaces the queue with
      its own flags; the answers given so far are kept.{" "}
      <Link href={projectPath(project, "assignments")}>See who holds them</Link>.
    </Notice>
  );
}

function Group({ title, children }: { title: string; children: ReactNode }) {
  return (
    <section className={`stack ${styles.group}`}>
      <h3>{title}</h3>
      {children}
    </section>
  );
}

/** One button, with all options folded away. What is left untouched is not sent. */
export function LaunchForm({ counts, latest }: { counts: Counts; latest?: Round }) {
  const project = useProject();
  const tasks = tasksFor(counts, latest);
  const [settings, setSettings] = useState<Settings>({});
  const task = settings.task ?? tasks[0] ?? "correct";
  const set = (change: Settings) => setSettings({ ...settings, ...change });
  const launch = useAction(() =>
    api.POST("/api/v1/projects/{name}/rounds", {
      ...inProject(project),
      body: { ...settings, task },
    }),
  );
  const taskChoice = tasks.length > 1 && (
    <Segmented
      label="Task"
      options={TASKS}
      value={task}
      onChange={(chosen) => setSettings({ task: chosen, review: settings.review })}
    />
  );
  return (
    <Card
      title={latest ? "Next round" : "First round"}
      description={explain(task, counts)}
      actions={taskChoice}
    >
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          launch.mutate();
        }}
      >
        <UnansweredWarning />
        <div className="row">
          <Button type="submit" variant="primary" icon={Play} busy={launch.isPending}>
            Launch round
          </Button>
          <span className="muted">The defaults suit most projects.</span>
        </div>
        <Disclosure summary="Options">
          <div className={styles.options}>
            <BudgetField {...{ task, settings, set }} />
            {task === "label" && <AskingOptions settings={settings} set={set} />}
          </div>
          <Group title="Who reads the flags">
            <ReadingOptions plan={settings.review ?? {}} onChange={(review) => set({ review })} />
          </Group>
          {task === "correct" && (
            <>
              <Group title="Which labels are flagged">
                <RankingOptions settings={settings} set={set} />
                <ClassWeights settings={settings} set={set} />
              </Group>
              <Group title="Training, for comparing methods">
                <TrainingOptions settings={settings} set={set} />
              </Group>
            </>
          )}
          <div className="row">
            <Button type="submit" busy={launch.isPending}>
              Launch with these options
            </Button>
            {latest && (latest.settings.task ?? "correct") === task && (
              <Button variant="quiet" onClick={() => setSettings(latest.settings)}>
                Copy round {latest.number}'s settings
              </Button>
            )}
          </div>
        </Disclosure>
        <ErrorNotice error={launch.error} />
      </form>
    </Card>
  );
}
