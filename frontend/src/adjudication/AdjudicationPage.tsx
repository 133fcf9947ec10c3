import { keepPreviousData } from "@tanstack/react-query";
import { ChevronLeft, ChevronRight, Scale } from "lucide-react";
import { useEffect, useState } from "react";
import { type Schemas, useApi } from "../api/client";
import { useProject } from "../app/project";
import { SequenceView } from "../eeg/EegView";
import { keepFocus, useKeys } from "../eeg/useKeys";
import { Button, Card, EmptyState, formatCount, Loaded, Page, Segmented } from "../ui";
import styles from "./adjudication.module.css";
import { CaseSummary } from "./CaseSummary";
import { DecisionForm, LastDecision, useDecisions } from "./decisions";

type ListName = Schemas["CaseList"];

const LISTS: Record<ListName, { title: string; empty: string; hint: string }> = {
  waiting: {
    title: "Waiting",
    empty: "Nothing waits for a decision",
    hint: "Ties, labels that most experts do not support, and disputed references come here.",
  },
  unsure: {
    title: "Unsure",
    empty: "No answer is marked unsure",
    hint: "Experts can mark an answer as unsure on the review page.",
  },
  split: {
    title: "Split",
    empty: "No other votes differ",
    hint: "Sequences whose votes differ, but which need no decision or not yet, come here.",
  },
  decided: {
    title: "Decided",
    empty: "No decisions yet",
    hint: "Decisions are listed here, where they can be changed or undone.",
  },
};

export function AdjudicationPage() {
  const project = useProject();
  const [which, setWhich] = useState<ListName>("waiting");
  const [offset, setOffset] = useState(0);
  const query = useApi(
    "get",
    "/api/v1/projects/{name}/adjudications",
    { params: { path: { name: project.name }, query: { which, offset, limit: 1 } } },
    // A reload on focus could put another case under the adjudicator's hands.
    { placeholderData: keepPreviousData, refetchOnWindowFocus: false },
  );
  const decisions = useDecisions();
  const totals = query.data?.totals;
  const total = totals?.[which] ?? 0;
  const current = query.data?.items[0];
  const settled = !query.isFetching && !decisions.busy;

  // A decided case leaves its list, which may leave the offset past the end.
  useEffect(() => {
    if (settled && offset > 0 && offset >= total) setOffset(Math.max(total - 1, 0));
  }, [settled, offset, total]);

  const options = (Object.keys(LISTS) as ListName[]).map((value) => ({
    value,
    label: `${LISTS[value].title}${totals ? ` (${formatCount(totals[value])})` : ""}`,
  }));
  const lists = (
    <Segmented
      label="List"
      value={which}
      options={options}
      onChange={(chosen) => {
        setWhich(chosen);
        setOffset(0);
      }}
    />
  );
  return (
    <Page title="Adjudication" width="wide" actions={lists}>
      <Loaded query={query}>
        {() =>
          current ? (
            <div className={styles.layout}>
              <div className={styles.trace}>
                <SequenceView project={project} sequence={current.sequence} />
              </div>
              <aside className={styles.panel} aria-label="Case" onMouseDown={keepFocus}>
                <Stepper offset={offset} total={total} onChange={setOffset} />
                <CaseSummary current={current} />
                <LastDecision decisions={decisions} />
                <DecisionForm
                  key={current.sequence.id}
                  current={current}
                  decisions={decisions}
                  disabled={!settled}
                />
              </aside>
            </div>
          ) : (
            <Card>
              <EmptyState icon={Scale} title={LISTS[which].empty}>
                {LISTS[which].hint}
              </EmptyState>
              <LastDecision decisions={decisions} />
            </Card>
          )
        }
      </Loaded>
    </Page>
  );
}

function Stepper(props: { offset: number; total: number; onChange: (offset: number) => void }) {
  const { offset, total, onChange } = props;
  const step = (by: number) => onChange(Math.min(Math.max(offset + by, 0), total - 1));
  useKeys([
    { keys: ["b"], run: () => step(-1) },
    { keys: ["s"], run: () => step(1) },
  ]);
  return (
    <div className="row spread">
      <h2>
        Case {formatCount(Math.min(offset + 1, total))} of {formatCount(total)}
      </h2>
      <div className="row">
        <Button small icon={ChevronLeft} disabled={offset === 0} onClick={() => step(-1)}>
          Back <kbd>B</kbd>
        </Button>
        <Button small icon={ChevronRight} disabled={offset >= total - 1} onClick={() => step(1)}>
          Skip <kbd>S</kbd>
        </Button>
      </div>
    </div>
  );
}
