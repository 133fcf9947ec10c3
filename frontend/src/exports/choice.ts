import type { Schemas } from "../api/client";
import type { operations } from "../api/schema";

export type Kind = Schemas["ExportKind"];
export type Format = Schemas["ExportFormat"];
export type Snapshot = Schemas["SnapshotOut"];
type Query = NonNullable<operations["download_export"]["parameters"]["query"]>;

/** What the form holds. An empty text means no restriction. */
export interface Choice {
  kind: Kind;
  format: Format;
  details: boolean;
  modelLabels: boolean;
  /** A `snapshotKey`. */
  asOf: string;
  label: string;
  state: "" | "reviewed" | "unreviewed" | "changed";
  patients: string;
}

export const FIRST_CHOICE: Choice = {
  kind: "labels",
  format: "csv",
  details: false,
  modelLabels: false,
  asOf: "",
  label: "",
  state: "",
  patients: "",
};

const TABLE_FORMATS: Format[] = ["csv", "xlsx", "jsonl", "parquet"];
const ANNOTATION_FORMATS: Format[] = ["bids", "edf", "tuh-csv", "tuh-tse", "tuh-csv-bi", "szcore"];

export function formatsOf(kind: Kind): Format[] {
  if (kind === "signals" || kind === "embeddings") return ["npz"];
  if (kind === "model") return ["safetensors"];
  const marksTime = kind === "labels" || kind === "episodes";
  return marksTime ? [...TABLE_FORMATS, ...ANNOTATION_FORMATS] : TABLE_FORMATS;
}

export function isTable(format: Format): boolean {
  return TABLE_FORMATS.includes(format);
}

/** Only a table of the present labels can mark those that are a model's. */
export function takesModelLabels({ kind, format, asOf }: Choice): boolean {
  return kind === "labels" && isTable(format) && !asOf;
}

export function snapshotKey({ name, round }: Snapshot): string {
  return name === null ? `round:${round}` : `name:${name}`;
}

export function snapshotTitle({ name, round }: Snapshot): string {
  return name ?? `Round ${round}`;
}

export function belongsToRound(kind: Kind): boolean {
  return kind === "flags" || kind === "model";
}

/** The earlier states that a kind can be exported in. Flags and models belong to rounds only. */
export function snapshotsFor(kind: Kind, snapshots: readonly Snapshot[]): Snapshot[] {
  if (belongsToRound(kind)) return snapshots.filter(({ round }) => round !== null);
  return kind === "labels" || kind === "signals" ? [...snapshots] : [];
}

/** Keeps the filters, and the format if the new kind has it. */
export function withKind(choice: Choice, kind: Kind): Choice {
  const formats = formatsOf(kind);
  const format = formats.includes(choice.format) ? choice.format : (formats[0] ?? "csv");
  return { ...choice, kind, format, asOf: "", state: kind === "episodes" ? "" : choice.state };
}

export function queryOf(choice: Choice, snapshots: readonly Snapshot[]): Query {
  const snapshot = snapshots.find((other) => snapshotKey(other) === choice.asOf);
  if (choice.kind === "model") return { round: snapshot?.round ?? undefined };
  const patients = choice.patients.split(",").map((code) => code.trim());
  return {
    format: choice.format,
    details: (choice.details && isTable(choice.format)) || undefined,
    model_labels: (choice.modelLabels && takesModelLabels(choice)) || undefined,
    snapshot: snapshot?.name ?? undefined,
    round: snapshot?.round ?? undefined,
    label: choice.label ? [choice.label] : undefined,
    reviewed: { "": undefined, reviewed: true, unreviewed: false, changed: undefined }[
      choice.state
    ],
    changed: choice.state === "changed" || undefined,
    patient: patients.filter(Boolean),
  };
}

export function downloadPath(project: { name: string }, kind: Kind, query: Query): string {
  const search = new URLSearchParams(
    Object.entries(query).flatMap(([name, values]) =>
      [values ?? []].flat().map((value) => [name, String(value)]),
    ),
  );
  return `/api/v1/projects/${encodeURIComponent(project.name)}/exports/${kind}?${search}`;
}
