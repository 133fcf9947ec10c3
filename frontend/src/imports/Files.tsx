import { X } from "lucide-react";
import type { ReactNode } from "react";
import { api, type Schemas } from "../api/client";
import { isOpen } from "../api/jobs";
import { useAction } from "../api/queries";
import {
  Badge,
  Button,
  Card,
  type Column,
  Disclosure,
  ErrorNotice,
  formatBytes,
  formatPercent,
  Notice,
  ProgressBar,
  plural,
  Table,
} from "../ui";
import type { ChosenFile } from "./chosenFiles";
import { DropZone } from "./DropZone";
import { type ImportAddress, uploaderFor, useUploadStatus } from "./uploader";

type Upload = Schemas["UploadOut"];

export function isPartial({ received, size }: Upload): boolean {
  return received < size;
}

function UploadProgress({ address }: { address: ImportAddress }) {
  const { path, unlisted, sentBytes, totalBytes, waiting } = useUploadStatus(address);
  return (
    <div className="job-progress">
      <div className="spread">
        <span>
          <strong>{unlisted > 0 ? "Listing" : "Uploading"}</strong> {path}
        </span>
        <span className="row">
          <span className="muted">
            {unlisted > 0
              ? `${plural(unlisted, "file")} to go`
              : `${formatBytes(sentBytes)} of ${formatBytes(totalBytes)}`}
          </span>
          <Button small onClick={() => uploaderFor(address).stop()}>
            Stop
          </Button>
        </span>
      </div>
      <ProgressBar label="Upload" fraction={sentBytes / (totalBytes || 1)} />
      {waiting && (
        <Notice tone="warning">
          The server cannot be reached. The upload goes on as soon as it can.
        </Notice>
      )}
    </div>
  );
}

function FileList({
  uploads,
  onRemove,
}: {
  uploads: Upload[];
  onRemove?: (upload: Upload) => void;
}) {
  const columns: Column<Upload>[] = [
    {
      header: "File",
      cell: (upload) => (
        <>
          {upload.path}{" "}
          {isPartial(upload) && (
            <Badge tone="warning">{formatPercent(upload.received / upload.size)} uploaded</Badge>
          )}
        </>
      ),
    },
    { header: "Size", numeric: true, cell: ({ size }) => formatBytes(size) },
    {
      header: "Actions",
      actions: true,
      cell: (upload) => (
        <Button
          small
          variant="quiet"
          icon={X}
          aria-label={`Remove ${upload.path}`}
          disabled={!onRemove}
          onClick={() => onRemove?.(upload)}
        />
      ),
    },
  ];
  const rows = [...uploads.filter(isPartial), ...uploads.filter((upload) => !isPartial(upload))];
  return <Table label="Files" columns={columns} rows={rows} rowKey={({ id }) => id} pageSize={8} />;
}

interface FilesProps {
  address: ImportAddress;
  staged: Schemas["ImportDetail"];
  actions: ReactNode;
}

/** An import's files, to add to, resume and remove. */
export function Files({ address, staged: { uploads, job }, actions }: FilesProps) {
  const status = useUploadStatus(address);
  const importing = job?.kind === "run-import" && isOpen(job);
  // The files cannot change while a preview reads them, and it would be out of date anyway.
  const stopPreview = async () => {
    if (job && isOpen(job)) {
      await api.POST("/api/v1/jobs/{job_id}/cancel", { params: { path: { job_id: job.id } } });
    }
  };
  const add = useAction(async (chosen: Promise<ChosenFile[]>) => {
    const files = await chosen;
    await stopPreview();
    uploaderFor(address).add(files);
  });
  const remove = useAction(async ({ id }: Upload) => {
    await stopPreview();
    await api.DELETE("/api/v1/projects/{name}/imports/{import_id}/uploads/{upload_id}", {
      params: { path: { ...address, upload_id: id } },
    });
  });
  const partial = status.active ? 0 : uploads.filter(isPartial).length;
  const bytes = uploads.reduce((sum, { size }) => sum + size, 0);
  return (
    <Card
      title={job?.kind === "run-import" && job.state === "done" ? "Files that are left" : "Files"}
      description={
        uploads.length > 0 ? `${plural(uploads.length, "file")}, ${formatBytes(bytes)}` : undefined
      }
      actions={actions}
    >
      {status.active && <UploadProgress address={address} />}
      {status.problems.length > 0 && <Notice tone="danger">{status.problems.join("\n")}</Notice>}
      <ErrorNotice error={add.error ?? remove.error} />
      {partial > 0 && (
        <Notice tone="warning">
          The upload of {plural(partial, "file")} is incomplete. Choose the same files or folder
          again, and it goes on where it stopped.
        </Notice>
      )}
      {!importing && <DropZone compact onFiles={add.mutate} />}
      {!status.active && uploads.length > 0 && (
        <Disclosure summary="List of files" open={partial > 0}>
          <FileList uploads={uploads} onRemove={importing ? undefined : remove.mutate} />
        </Disclosure>
      )}
    </Card>
  );
}
