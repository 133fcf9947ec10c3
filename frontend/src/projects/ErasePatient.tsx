import { useState } from "react";
import { api, bodyOf, type Schemas, useApi } from "../api/client";
import { inProject, useProject } from "../app/project";
import { Button, Card, FormDialog, Notice, optionsOf, plural, SelectField, TextField } from "../ui";

type Erasure = Schemas["ErasureOut"];

interface ConfirmationProps {
  patient: string;
  onDone: (erasure: Erasure) => void;
  onClose: () => void;
}

function Confirmation({ patient, onDone, onClose }: ConfirmationProps) {
  const project = useProject();
  const [typed, setTyped] = useState("");
  const erase = async () => {
    if (typed.trim() !== patient) throw new Error("That is another code. Nothing was erased.");
    const request = { ...inProject(project), body: { patient } };
    return bodyOf(api.POST("/api/v1/projects/{name}/erasures", request));
  };
  return (
    <FormDialog
      title={`Erase ${patient}?`}
      verb="Erase for good"
      danger
      action={erase}
      onDone={onDone}
      onClose={onClose}
    >
      <p>
        This removes the patient's recordings, their labels with every expert's answers, and the
        models that learnt from them. The project's waiting uploads go too.{" "}
        <strong>It cannot be undone.</strong>
      </p>
      <TextField
        label="Type the patient's code to confirm"
        autoComplete="off"
        required
        value={typed}
        onChange={setTyped}
      />
    </FormDialog>
  );
}

export function ErasePatient() {
  const project = useProject();
  const { data: codes = [] } = useApi(
    "get",
    "/api/v1/projects/{name}/patients",
    inProject(project),
  );
  const [patient, setPatient] = useState("");
  const [confirming, setConfirming] = useState(false);
  const [erased, setErased] = useState<Erasure>();
  const finish = (erasure: Erasure) => {
    setErased(erasure);
    setConfirming(false);
    setPatient("");
  };
  return (
    <Card
      title="Erase a patient"
      description="For a patient who withdraws. The audit log keeps who erased them, and when."
    >
      <div className="row">
        <SelectField
          label="Patient to erase"
          hideLabel
          options={[{ value: "", label: "Choose a patient…" }, ...optionsOf(codes)]}
          value={patient}
          onChange={setPatient}
        />
        <Button disabled={!patient} onClick={() => setConfirming(true)}>
          Erase…
        </Button>
      </div>
      {erased && (
        <Notice>
          Erased {plural(erased.recordings, "recording")}, {plural(erased.sequences, "sequence")}{" "}
          and {plural(erased.models, "model")}. Earlier backups and exports still hold them.
        </Notice>
      )}
      {confirming && (
        <Confirmation patient={patient} onDone={finish} onClose={() => setConfirming(false)} />
      )}
    </Card>
  );
}
