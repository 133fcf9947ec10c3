import { useQuery } from "@tanstack/react-query";
import { CircleCheck, GraduationCap } from "lucide-react";
import { useState } from "react";
import { api, bodyOf } from "../api/client";
import { type Project, projectPath, useProject } from "../app/project";
import { useStateFor } from "../eeg/useStateFor";
import { Button, LinkButton } from "../ui/Button";
import { plural } from "../ui/format";
import { EmptyState, ErrorNotice, Loading } from "../ui/states";
import { practiceHelp } from "./keys";
import { PracticeDesk, type PracticeItem } from "./PracticeDesk";
import { Screen } from "./Screen";
import { Progress } from "./Status";
import styles from "./screen.module.css";

/** Agreed sequences with feedback at once. The answers never leave the browser. */
export function PracticePage() {
  const project = useProject();
  const [set, setSet] = useState(0);
  const params = { path: { name: project.name } };
  const { data: items, error } = useQuery({
    queryKey: ["practice", params, set],
    queryFn: () => bodyOf(api.GET("/api/v1/projects/{name}/practice", { params })),
    // Each request draws anew, so a set must not be reloaded under its reader.
    staleTime: Infinity,
    gcTime: 0,
  });
  const [answers, setAnswers] = useStateFor<string[]>(set, []);
  const [place, setPlace] = useStateFor(set, 0);
  const item = items?.[place];

  const agreed = answers.filter((answer, index) => answer === items?.[index]?.label).length;
  const status = !!items?.length && (
    <Progress done={answers.length} total={items.length} note={`${agreed} as agreed`} />
  );
  return (
    <Screen project={project} title="Practice" keys={practiceHelp(project.classes)} status={status}>
      {item ? (
        <PracticeDesk
          project={project}
          item={item}
          next={items[place + 1]}
          answer={answers[place]}
          onAnswer={(label) => setAnswers([...answers, label])}
          onNext={() => setPlace(place + 1)}
        />
      ) : (
        <div className={styles.middle}>
          {items && <Outcome {...{ project, items, answers }} onAgain={() => setSet(set + 1)} />}
          {!items && (error ? <ErrorNotice error={error} /> : <Loading />)}
        </div>
      )}
    </Screen>
  );
}

interface OutcomeProps {
  project: Project;
  items: PracticeItem[];
  answers: string[];
  onAgain: () => void;
}

function Outcome({ project, items, answers, onAgain }: OutcomeProps) {
  const home = <LinkButton href={projectPath(project)}>Project home</LinkButton>;
  if (items.length === 0) {
    return (
      <EmptyState icon={GraduationCap} title="Nothing to practise on yet" action={home}>
        Practice uses sequences on which several raters agree, or that were adjudicated. They come
        from a round with two or more raters, or from imported votes.
      </EmptyState>
    );
  }
  const differences = items.flatMap(({ label }, index) =>
    answers[index] === label ? [] : `${label} read as ${answers[index]}`,
  );
  const counted = [...new Set(differences)].map(
    (kind) => `${kind} (${differences.filter((other) => other === kind).length})`,
  );
  const actions = (
    <>
      <Button variant="primary" onClick={onAgain}>
        Practise again
      </Button>
      {home}
    </>
  );
  const title = `You read ${items.length - differences.length} of ${plural(items.length, "sequence")} as agreed`;
  return (
    <EmptyState icon={CircleCheck} title={title} action={actions}>
      {counted.length > 0 && `${counted.join(", ")}. `}Nothing was recorded, and no label has
      changed.
    </EmptyState>
  );
}
