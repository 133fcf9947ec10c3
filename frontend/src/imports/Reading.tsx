import { useEffect, useState } from "react";
import { api, type Schemas } from "../api/client";
import { isOpen } from "../api/jobs";
import { useAction } from "../api/queries";
import { Button, Card, Disclosure, ErrorNotice, JobProgress, Notice, plural } from "../ui";
import { FileReadings } from "./FileReadings";
import { isPartial } from "./Files";
import { Findings } from "./Findings";
import { OptionFields } from "./OptionFields";
import type { Options } from "./options";
import { totalsOf } from "./totals";
import { UnknownLabels } from "./UnknownLabels";
import { type ImportAddress, useUploadStatus } from "./uploader";

interface ReadingProps {
  address: ImportAddress;
  staged: Schemas["ImportDetail"];
  onRun: () => void;
}

function isSet(option: unknown): boolean {
  return option instanceof Object ? Object.keys(option).length > 0 : Boolean(option);
}

/** Previews the files whenever they change, and imports them with the options that were previewed. */
export function Reading({ address, staged, onRun }: ReadingProps) {
  const { job, report, uploads } = staged;
  const [options, setOptions] = useState<Options>(staged.options ?? {});
  const [edited, setEdited] = useState(false);
  const params = { path: address };
  const preview = useAction(
    () =>
      api.POST("/api/v1/projects/{name}/imports/{import_id}/preview", { params, body: options }),
    () => setEdited(false),
  );
  const run = useAction(() => {
    onRun();
    return api.POST("/api/v1/projects/{name}/imports/{import_id}/run", {
      params,
      body: staged.options ?? options,
    });
  });

  const uploading = useUploadStatus(address).active;
  const complete = !uploading && uploads.length > 0 && !uploads.some(isPartial);
  const unread = complete && !job;
  useEffect(() => {
    if (unread) preview.mutate();
  }, [unread, preview.mutate]);

  if (!complete) return null;
  if (job && isOpen(job)) {
    return (
      <Card
        title={job.kind === "run-import" ? "Importing" : "Preparing the preview"}
        description="It goes on if you leave this page."
      >
        <JobProgress job={job} cancellable />
      </Card>
    );
  }

  const edit = (change: Options) => {
    setOptions({ ...options, ...change });
    setEdited(true);
  };
  const listedOptions = { ...staged.options, columns: {} };
  const previewed = report?.dry_run ? report : undefined;
  const changes = previewed && !edited ? totalsOf(previewed).changed : 0;
  const button = changes ? (
    <Button variant="primary" busy={run.isPending} onClick={() => run.mutate()}>
      Import {plural(changes, "recording")}
    </Button>
  ) : (
    <Button
      variant={edited || !report ? "primary" : "secondary"}
      busy={preview.isPending}
      onClick={() => preview.mutate()}
    >
      Preview again
    </Button>
  );
  return (
    <Card
      title={previewed ? "Preview" : "Not imported"}
      description={
        previewed
          ? "What the import would do. Check the columns, the channels and the traces."
          : "These files are kept for three days, so that you can try them with other options."
      }
      actions={button}
    >
      <ErrorNotice error={preview.error ?? run.error} />
      {job && <JobProgress job={job} />}
      {report?.error && <Notice tone="danger">{report.error}</Notice>}
      {report && <UnknownLabels counts={report.unknown_labels} options={options} edit={edit} />}
      {report && <FileReadings readings={report.readings} choice={{ options, edit }} />}
      <Disclosure summary="Options" open={Object.values(listedOptions).some(isSet)}>
        <OptionFields options={options} edit={edit} />
      </Disclosure>
      {previewed && !previewed.error && <Findings report={previewed} />}
    </Card>
  );
}
