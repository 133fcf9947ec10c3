import { useState } from "react";
import { api, bodyOf } from "../api/client";
import { useProject } from "../app/project";
import { Button, Dialog, FormDialog, TextField, Warnings } from "../ui";
import { DestroyDialog, LossList } from "./DestroyDialog";

interface Recording {
  id: number;
  name: string;
  patient: string;
}

interface DialogProps {
  recording: Recording;
  onClose: () => void;
}

function useParams({ id }: Recording) {
  return { path: { name: useProject().name, recording_id: id } };
}

function PatientDialog({ recording, onClose }: DialogProps) {
  const params = useParams(recording);
  const [patient, setPatient] = useState(recording.patient);
  const [warnings, setWarnings] = useState<string[]>();
  if (warnings) {
    return (
      <Dialog title="The patient is corrected" onClose={onClose}>
        <div className="stack">
          <Warnings warnings={warnings} />
          <div className="row form-actions">
            <Button variant="primary" onClick={onClose}>
              Done
            </Button>
          </div>
        </div>
      </Dialog>
    );
  }
  const path = "/api/v1/projects/{name}/recordings/{recording_id}/patient";
  return (
    <FormDialog
      title={`Correct the patient of ${recording.name}`}
      verb="Correct patient"
      action={() => bodyOf(api.PUT(path, { params, body: { patient } }))}
      onDone={(corrected) =>
        corrected.warnings.length ? setWarnings(corrected.warnings) : onClose()
      }
      onClose={onClose}
    >
      <TextField
        label="Patient's code"
        hint="The labels stay. The recording joins this patient's fold, or the test set if they are in it."
        autoComplete="off"
        maxLength={200}
        required
        value={patient}
        onChange={setPatient}
      />
    </FormDialog>
  );
}

function RemoveDialog({ recording, onClose }: DialogProps) {
  const params = useParams(recording);
  const path = "/api/v1/projects/{name}/recordings/{recording_id}/removal";
  return (
    <DestroyDialog
      title={`Remove ${recording.name}?`}
      verb="Remove for good"
      noun="recording"
      destroy={(confirm) => api.POST(path, { params, body: { confirm } })}
      onClose={onClose}
    >
      <LossList count={() => bodyOf(api.GET(path, { params }))} />
      <p className="muted">
        If only its polarity, unit or channels are wrong, import its file again with “Replace the
        signal” under Options. That keeps its labels.
      </p>
    </DestroyDialog>
  );
}

/** An admin's buttons for a recording that was imported wrongly. */
export function RecordingActions({ recording }: { recording: Recording }) {
  const [open, setOpen] = useState<"patient" | "remove">();
  const dialog = { recording, onClose: () => setOpen(undefined) };
  if (useProject().archived) return null;
  return (
    <>
      <Button
        small
        aria-label={`Correct the patient of ${recording.name}`}
        onClick={() => setOpen("patient")}
      >
        Patient…
      </Button>{" "}
      <Button small aria-label={`Remove ${recording.name}`} onClick={() => setOpen("remove")}>
        Remove…
      </Button>
      {open === "patient" && <PatientDialog {...dialog} />}
      {open === "remove" && <RemoveDialog {...dialog} />}
    </>
  );
}
