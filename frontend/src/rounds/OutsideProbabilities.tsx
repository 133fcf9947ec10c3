import { Upload } from "lucide-react";
import { api, binaryBody, useApi } from "../api/client";
import { useAction } from "../api/queries";
import { inProject, useProject } from "../app/project";
import { Card, ErrorNotice, FileButton, formatCount, plural } from "../ui";

const PATH = "/api/v1/projects/{name}/outside-probabilities";

export function OutsideProbabilities() {
  const project = useProject();
  const { data: stored } = useApi("get", PATH, inProject(project));
  const upload = useAction((file: File) =>
    api.PUT(PATH, {
      params: { path: { name: project.name }, query: { filename: file.name } },
      ...binaryBody(file),
    }),
  );
  return (
    <Card
      title="An outside model"
      description={
        <>
          Upload a table laid out like the predictions export, with a column such as{" "}
          <code>p_{project.classes[0]}</code> for each class. Then choose it in the options, under
          “Who judges a label”.
        </>
      }
    >
      <ErrorNotice error={upload.error} />
      <div className="row">
        <FileButton
          icon={Upload}
          busy={upload.isPending}
          onFiles={([file]) => file && upload.mutate(file)}
        >
          Upload probabilities
        </FileButton>
        {stored && stored.sequences > 0 && (
          <span className="muted" role="status">
            Stored for {plural(stored.sequences, "sequence")}
            {stored.labelled_without > 0 &&
              `; missing for ${formatCount(stored.labelled_without)} labelled`}
            .
          </span>
        )}
      </div>
    </Card>
  );
}
