import { Download } from "lucide-react";
import { useState } from "react";
import { useApi } from "../api/client";
import { useProject } from "../app/project";
import {
  Button,
  Card,
  Checkbox,
  ErrorNotice,
  LinkButton,
  optionsOf,
  plural,
  RadioGroup,
  SelectField,
  TextField,
} from "../ui";
import {
  belongsToRound,
  type Choice,
  downloadPath,
  FIRST_CHOICE,
  type Format,
  formatsOf,
  isTable,
  type Kind,
  queryOf,
  type Snapshot,
  snapshotKey,
  snapshotsFor,
  snapshotTitle,
  takesModelLabels,
  withKind,
} from "./choice";
import styles from "./ExportForm.module.css";

const KINDS: { value: Kind; label: string; hint: string }[] = [
  { value: "labels", label: "Labels", hint: "Each sequence's label. It can be imported again." },
  {
    value: "episodes",
    label: "Episodes",
    hint: "Each seizure or pattern, with its onset and end.",
  },
  { value: "history", label: "History", hint: "Every label event: who, what and when." },
  { value: "votes", label: "Votes", hint: "How many raters chose each class." },
  { value: "flags", label: "Flags", hint: "What a round doubted, the most suspect first." },
  { value: "predictions", label: "Predictions", hint: "The model's probability for each class." },
  { value: "channels", label: "Channels", hint: "Which channels carry the predicted pattern." },
  { value: "signals", label: "Signals", hint: "The labelled windows, in 16 bipolar channels." },
  { value: "embeddings", label: "Embeddings", hint: "The model's vector for each sequence." },
  { value: "model", label: "Model", hint: "To score recordings elsewhere, or start a project." },
];

const FORMAT_NAMES: Record<Format, string> = {
  csv: "CSV",
  xlsx: "Excel workbook",
  jsonl: "JSON Lines",
  parquet: "Parquet",
  bids: "BIDS events.tsv (ZIP)",
  edf: "EDF+ annotations (ZIP)",
  "tuh-csv": "TUH .csv (ZIP)",
  "tuh-tse": "TUH .tse (ZIP)",
  "tuh-csv-bi": "TUH .csv_bi, seizure or not (ZIP)",
  szcore: "SzCORE events.tsv, seizure or not (ZIP)",
  npz: "NumPy .npz",
  safetensors: "Safetensors",
};

const STATES: { value: Choice["state"]; label: string }[] = [
  { value: "", label: "All" },
  { value: "reviewed", label: "Reviewed by an expert" },
  { value: "unreviewed", label: "Not reviewed" },
  { value: "changed", label: "Label changed" },
];

const NOTHING_YET: Record<Kind, string> = {
  labels: "No labels yet. Import some first.",
  episodes: "No episodes yet. Import labels, or draw them on a recording.",
  history: "No label events yet. Import labels first.",
  votes: "No votes yet. Import labels first.",
  flags: "No flags yet. Launch a round first.",
  predictions: "No predictions yet. Launch a round first.",
  channels: "No channels yet. Launch a round that learns them first.",
  signals: "No labelled sequences yet. Import labels first.",
  embeddings: "No embeddings yet. Launch a round first.",
  model: "No model yet. Launch a round first.",
};

function unitOf({ kind, format }: Choice): string {
  if (kind === "model") return "model";
  if (format === "npz") return "sequence";
  return isTable(format) ? "row" : "event";
}

/** Counting the rows first also finds what the server would refuse, before a download starts. */
function DownloadRow({ choice, snapshots }: { choice: Choice; snapshots: readonly Snapshot[] }) {
  const project = useProject();
  const { kind } = choice;
  const query = queryOf(choice, snapshots);
  const size = useApi("get", "/api/v1/projects/{name}/exports/{kind}/size", {
    params: { path: { name: project.name, kind }, query },
  });
  const rows = size.data?.rows;
  const isFiltered = choice.label || choice.state || choice.patients || choice.asOf;
  const nothing = isFiltered ? "Nothing matches these filters." : NOTHING_YET[kind];
  return (
    <div className={`stack ${styles.footer}`}>
      <ErrorNotice error={size.error} />
      <div className="row">
        {rows ? (
          <LinkButton
            download
            variant="primary"
            icon={Download}
            href={downloadPath(project, kind, query)}
          >
            Download
          </LinkButton>
        ) : (
          <Button variant="primary" icon={Download} disabled>
            Download
          </Button>
        )}
        <span className="muted" role="status">
          {rows === 0 && nothing}
          {rows ? plural(rows, unitOf(choice)) : null}
        </span>
      </div>
    </div>
  );
}

export function ExportForm({ snapshots }: { snapshots: readonly Snapshot[] }) {
  const project = useProject();
  const [choice, setChoice] = useState(FIRST_CHOICE);
  const field = <Key extends keyof Choice>(key: Key) => ({
    value: choice[key],
    onChange: (value: Choice[Key]) => setChoice({ ...choice, [key]: value }),
  });
  const isModel = choice.kind === "model";
  const earlier = snapshotsFor(choice.kind, snapshots);
  return (
    <Card>
      <div className={styles.form}>
        <RadioGroup
          label="What to export"
          options={KINDS}
          value={choice.kind}
          onChange={(kind) => setChoice(withKind(choice, kind))}
        />
        <div className="stack">
          <div className="field-grid">
            <SelectField
              label="Format"
              options={formatsOf(choice.kind).map((value) => ({
                value,
                label: FORMAT_NAMES[value],
              }))}
              {...field("format")}
            />
            <SelectField
              label="As of"
              disabled={earlier.length === 0}
              options={[
                { value: "", label: belongsToRound(choice.kind) ? "The latest round" : "Now" },
                ...earlier.map((one) => ({ value: snapshotKey(one), label: snapshotTitle(one) })),
              ]}
              {...field("asOf")}
            />
          </div>
          <div className="field-grid">
            <SelectField
              label="Class"
              disabled={isModel}
              options={[{ value: "", label: "All" }, ...optionsOf(project.classes)]}
              {...field("label")}
            />
            <SelectField
              label="Sequences"
              options={STATES}
              disabled={choice.kind === "episodes" || isModel}
              {...field("state")}
            />
          </div>
          <TextField
            label="Patients"
            disabled={isModel}
            placeholder="All"
            hint="Their codes, with commas between."
            {...field("patients")}
          />
          <Checkbox
            label="Add further columns"
            hint="Such as the first label, an event's comment or a flag's rank."
            disabled={!isTable(choice.format)}
            {...field("details")}
          />
          <Checkbox
            label="Add what only a model has labelled"
            hint="From self-training, marked by source and confidence."
            disabled={!takesModelLabels(choice)}
            {...field("modelLabels")}
          />
        </div>
      </div>
      <DownloadRow choice={choice} snapshots={snapshots} />
    </Card>
  );
}
