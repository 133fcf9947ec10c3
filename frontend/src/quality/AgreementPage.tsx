import { Users } from "lucide-react";
import { useState } from "react";
import { type Schemas, useApi } from "../api/client";
import { useProject } from "../app/project";
import {
  Card,
  EmptyState,
  formatCount,
  formatPercent,
  Loaded,
  Matrix,
  Page,
  plural,
  Segmented,
  Stat,
  Stats,
} from "../ui";
import { Experts } from "./Experts";
import { orTooFew, TOO_FEW } from "./figures";
import { ReportButton } from "./ProgressPanel";
import { SecondOpinions } from "./SecondOpinions";

type Agreement = Schemas["Agreement"];

const SELECTIONS = [
  { value: "all", label: "All votes" },
  { value: "blind", label: "Blind answers" },
] as const;

const KINDS = {
  pairwise: {
    title: "Between two raters",
    rowTitle: "One rater said",
    columnTitle: "Another said",
    needs: "Two raters must read ten sequences of a class.",
  },
  majority: {
    title: "With the majority",
    rowTitle: "The majority said",
    columnTitle: "A rater said",
    needs: "Three raters must read ten sequences of a class.",
  },
};

const formatCoefficient = (value: number) => value.toFixed(2);

function ByClass({ agreement, kind }: { agreement: Agreement; kind: keyof typeof KINDS }) {
  const { classes } = agreement;
  const { title, needs, ...titles } = KINDS[kind];
  const rows = agreement[`${kind}_matrix`];
  const lacking = classes.filter((_, index) => !rows[index]);
  return (
    <Card title={title} description="The diagonal is each class's agreement.">
      {lacking.length === classes.length ? (
        <EmptyState title={TOO_FEW}>{needs}</EmptyState>
      ) : (
        <>
          <Matrix
            label={`Agreement by class: ${title.toLowerCase()}`}
            names={classes}
            cells={rows.map((row) => row ?? classes.map(() => null))}
            format={(share) => formatPercent(share)}
            {...titles}
          />
          {lacking.length > 0 && (
            <small className="muted">
              {TOO_FEW} for {lacking.join(", ")}.
            </small>
          )}
        </>
      )}
    </Card>
  );
}

function ByPair({ pairs }: { pairs: Agreement["pairs"] }) {
  const raters = [...new Set(pairs.flatMap((pair) => pair.raters))].sort();
  const key = (...names: string[]) => JSON.stringify(names.sort());
  const kappas = new Map(pairs.map((pair) => [key(...pair.raters), pair.cohen_kappa]));
  return (
    <Card title="Pairs of raters" description="Cohen's kappa. A blank pair shares too few votes.">
      <Matrix
        label="Cohen's kappa for each pair of raters"
        names={raters}
        cells={raters.map((one) => raters.map((other) => kappas.get(key(one, other)) ?? null))}
        format={formatCoefficient}
      />
    </Card>
  );
}

function Figures({ agreement }: { agreement: Agreement }) {
  if (agreement.sequences === 0) {
    return (
      <Card>
        <EmptyState title={TOO_FEW} icon={Users}>
          Agreement needs two raters who read the same sequences. One expert and the labels that
          they corrected do not count as two. Launch a round with several raters, or import several
          raters' labels.
        </EmptyState>
      </Card>
    );
  }
  const share = (value: number | null) => orTooFew(value, formatPercent);
  const coefficient = (value: number | null) => orTooFew(value, formatCoefficient);
  return (
    <>
      <Card
        title="Overall"
        description={`${formatCount(agreement.votes)} votes on the ${plural(agreement.sequences, "sequence")} with two or more. Flags are the doubtful cases, so expect less agreement on them than on the rest.`}
      >
        <Stats>
          <Stat label="Between two raters" value={share(agreement.pairwise_mean)} />
          <Stat label="With the majority" value={share(agreement.majority_mean)} />
          <Stat label="Cohen's kappa, mean" value={coefficient(agreement.cohen_kappa)} />
          <Stat label="Fleiss' kappa" value={coefficient(agreement.fleiss_kappa)} />
          <Stat label="Krippendorff's alpha" value={coefficient(agreement.krippendorff_alpha)} />
        </Stats>
      </Card>
      <div className="columns">
        <ByClass agreement={agreement} kind="pairwise" />
        <ByClass agreement={agreement} kind="majority" />
      </div>
      {agreement.pairs.length > 1 && <ByPair pairs={agreement.pairs} />}
    </>
  );
}

export function AgreementPage() {
  const { name } = useProject();
  const [votes, setVotes] = useState<Schemas["VoteSelection"]>("all");
  const agreement = useApi("get", "/api/v1/projects/{name}/quality/agreement", {
    params: { path: { name }, query: { votes } },
  });
  return (
    <Page
      title="Agreement"
      description="How far the raters agree with each other, with themselves and with the model."
      actions={
        <>
          <Segmented label="Votes" options={SELECTIONS} value={votes} onChange={setVotes} />
          <ReportButton />
        </>
      }
    >
      <Loaded query={agreement}>{(data) => <Figures agreement={data} />}</Loaded>
      <Experts />
      <SecondOpinions />
    </Page>
  );
}
