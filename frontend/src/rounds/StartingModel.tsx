import { Upload } from "lucide-react";
import { api, binaryBody, bodyOf } from "../api/client";
import { useAction } from "../api/queries";
import { useProject } from "../app/project";
import { Card, ErrorNotice, FileButton, Notice } from "../ui";

/** Only a project that has had no round can take one. */
export function StartingModel() {
  const project = useProject();
  const upload = useAction((file: File) =>
    bodyOf(
      api.PUT("/api/v1/projects/{name}/starting-model", {
        params: { path: { name: project.name }, query: { filename: file.name } },
        ...binaryBody(file),
      }),
    ),
  );
  return (
    <Card
      title="Start from another project's model"
      description="Upload a model that Hamlet exported. It takes the starter's place in this project."
    >
      <ErrorNotice error={upload.error} />
      {upload.data?.warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
      <div className="row">
        <FileButton
          icon={Upload}
          busy={upload.isPending}
          onFiles={([file]) => file && upload.mutate(file)}
        >
          Upload a model
        </FileButton>
        {upload.data && (
          <span className="muted" role="status">
            The project now starts from this model.
          </span>
        )}
      </div>
    </Card>
  );
}
