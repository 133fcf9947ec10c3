import { Send, Undo2 } from "lucide-react";
import { useState } from "react";
import { api, type Schemas } from "../api/client";
import { useProject } from "../app/project";
import { useSession } from "../app/session";
import {
  Button,
  Card,
  FormDialog,
  formatCount,
  formatDateTime,
  formatPercent,
  NumberField,
  plural,
  RadioGroup,
  Stat,
  Stats,
} from "../ui";
import { describeScheme, inSelfTraining, type Report, type SelfTraining } from "./selfTrainings";

const ORDERS: { value: Schemas["Order"]; label: string; hint: string }[] = [
  {
    value: "sample",
    label: "Random sample",
    hint: "Read blind. It tells how many of the model labels are right.",
  },
  {
    value: "least-confident",
    label: "Least confident first",
    hint: "With the model's label shown. It corrects the likeliest errors.",
  },
];

interface DialogProps {
  training: SelfTraining;
  onClose: () => void;
}

function SendDialog({ training, onClose }: DialogProps) {
  const project = useProject();
  const [order, setOrder] = useState<Schemas["Order"]>("sample");
  const [count, setCount] = useState<number | undefined>(50);
  const send = () =>
    api.POST("/api/v1/projects/{name}/self-trainings/{number}/checks", {
      ...inSelfTraining(project, training),
      body: { order, count },
    });
  return (
    <FormDialog title="Send model labels to experts" verb="Send" action={send} onClose={onClose}>
      <RadioGroup label="Which" options={ORDERS} value={order} onChange={setOrder} />
      <NumberField
        label="How many"
        hint="They join the review queue, behind any flags."
        required
        min={1}
        value={count}
        onChange={setCount}
      />
    </FormDialog>
  );
}

function WithdrawDialog({ training, onClose }: DialogProps) {
  const project = useProject();
  const withdraw = () =>
    api.POST(
      "/api/v1/projects/{name}/self-trainings/{number}/withdraw",
      inSelfTraining(project, training),
    );
  return (
    <FormDialog
      title={`Withdraw ${plural(training.standing, "model label")}?`}
      verb="Withdraw"
      danger
      action={withdraw}
      onClose={onClose}
    >
      <p>
        {training.report && "The model and its predictions go with them. "}
        The history keeps them as withdrawn, and what experts have answered stays.
      </p>
    </FormDialog>
  );
}

function CheckStat({ check: { order, sent, answered, agreed } }: { check: Schemas["Check"] }) {
  return (
    <Stat
      label={`Experts agree: ${ORDERS.find(({ value }) => value === order)?.label.toLowerCase()}`}
      value={formatPercent(answered ? agreed / answered : null)}
      hint={`${formatCount(answered)} of ${formatCount(sent)} answered`}
    />
  );
}

function AccuracyStat({ report }: { report: Report }) {
  const on = report.passes[0]?.test ? "test" : "validation";
  const score = (number: number) =>
    formatPercent(report.passes[number]?.[on]?.balanced_accuracy, 1);
  return (
    <Stat
      label={`Balanced accuracy, ${on === "test" ? "test set" : "validation"}`}
      value={score(report.kept_pass)}
      hint={`${score(0)} without self-training`}
    />
  );
}

/** A finished batch of model labels, self-trained or accepted, and what an admin can do with it. */
export function Batch({ training }: { training: SelfTraining }) {
  const { report, settings } = training;
  const isAdmin = useSession().user.role === "admin";
  const [dialog, setDialog] = useState<"send" | "withdraw">();
  const close = () => setDialog(undefined);
  const actions = (
    <>
      <Button variant="primary" icon={Send} onClick={() => setDialog("send")}>
        Send to experts
      </Button>
      <Button icon={Undo2} onClick={() => setDialog("withdraw")}>
        Withdraw all
      </Button>
    </>
  );
  return (
    <Card
      title={report ? `Self-training ${training.number}` : "Accepted model labels"}
      description={
        report
          ? `${describeScheme(settings)}, from ${plural(report.labelled, "label")} that people gave. ${report.ending}`
          : `${describeScheme(settings)}, ${formatDateTime(training.created_at)}.`
      }
      actions={isAdmin && !training.withdrawn_at && actions}
    >
      <Stats>
        <Stat
          label="Model labels"
          value={formatCount(training.standing)}
          hint={
            training.withdrawn_at
              ? `Withdrawn ${formatDateTime(training.withdrawn_at)}`
              : report && `of ${plural(report.unlabelled, "unlabelled sequence")}`
          }
        />
        {report && <AccuracyStat report={report} />}
        {training.checks.map((check) => (
          <CheckStat key={check.order} check={check} />
        ))}
      </Stats>
      {dialog === "send" && <SendDialog training={training} onClose={close} />}
      {dialog === "withdraw" && <WithdrawDialog training={training} onClose={close} />}
    </Card>
  );
}
