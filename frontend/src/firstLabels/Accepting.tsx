import { useState } from "react";
import { api, type Schemas, useApi } from "../api/client";
import { isOpen } from "../api/jobs";
import { inProject, useProject } from "../app/project";
import { Batch } from "../selfTraining/Batch";
import { Button, Card, FormDialog, formatPercent, JobProgress, plural, RadioGroup } from "../ui";

type Offer = Schemas["Acceptable"];

function AcceptDialog(props: { offers: Offer[]; replaces: boolean; onClose: () => void }) {
  const project = useProject();
  const options = props.offers.map(({ precision, sequences }) => ({
    value: String(precision),
    label: `${formatPercent(precision)} or more are right`,
    hint: `About ${plural(sequences, "label")}`,
  }));
  const [precision, setPrecision] = useState(options.at(-1)?.value ?? "");
  const accept = () =>
    api.POST("/api/v1/projects/{name}/self-trainings", {
      ...inProject(project),
      body: { precision: Number(precision) },
    });
  return (
    <FormDialog
      title="Accept the model's labels"
      verb="Accept"
      action={accept}
      onClose={props.onClose}
    >
      <RadioGroup
        label="Of each class, take the surest for which"
        options={options}
        value={precision}
        onChange={setPrecision}
      />
      <p>
        These shares are estimated from the experts' answers. They are too high if the experts went
        along with suggestions, so have a blind sample checked afterwards.
      </p>
      <p>
        The labels stay marked as a model's, and you can withdraw them all at once.
        {props.replaces && " They take the place of the present model labels."}
      </p>
    </FormDialog>
  );
}

/** An admin accepts the surest predictions as model labels, and sees those that stand. */
export function Accepting({ offers }: { offers: Offer[] }) {
  const [isAsking, setAsking] = useState(false);
  const { data } = useApi("get", "/api/v1/projects/{name}/self-trainings", inProject(useProject()));
  const standing = data?.find(({ job, withdrawn_at }) => job.state === "done" && !withdrawn_at);
  const job = data?.[0]?.settings.precision ? data[0].job : undefined;
  const possible = offers.filter(({ sequences }) => sequences > 0);
  const button = possible.length > 0 && !(job && isOpen(job)) && (
    <Button onClick={() => setAsking(true)}>Accept labels</Button>
  );
  const [first] = possible;
  return (
    <>
      {offers.length > 0 && (
        <Card
          title="Accept the model's labels"
          description={
            first
              ? `About ${plural(first.sequences, "prediction")} reach a precision of ${formatPercent(first.precision)}.`
              : `The answers so far do not show that any predictions reach a precision of ${formatPercent(offers[0]?.precision)}.`
          }
          actions={button}
        >
          {job && <JobProgress key={job.id} job={job} cancellable />}
        </Card>
      )}
      {standing?.settings.precision && <Batch training={standing} />}
      {isAsking && (
        <AcceptDialog offers={possible} replaces={!!standing} onClose={() => setAsking(false)} />
      )}
    </>
  );
}
