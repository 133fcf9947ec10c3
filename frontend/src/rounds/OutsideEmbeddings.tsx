import { Play, Upload } from "lucide-react";
import { api, binaryBody, useApi } from "../api/client";
import { useAction } from "../api/queries";
import { inProject, useProject } from "../app/project";
import { Button, Card, ErrorNotice, FileButton, formatCount, plural } from "../ui";

const PATH = "/api/v1/projects/{name}/outside-embeddings";

export function OutsideEmbeddings() {
  const project = useProject();
  const { data: stored } = useApi("get", PATH, inProject(project));
  const upload = useAction((file: File) =>
    api.PUT(PATH, {
      params: { path: { name: project.name }, query: { filename: file.name } },
      ...binaryBody(file),
    }),
  );
  const launch = useAction(() =>
    api.POST("/api/v1/projects/{name}/rounds", {
      ...inProject(project),
      body: { embedding: "outside" },
    }),
  );
  return (
    <Card
      title="An outside encoder"
      description={
        <>
          Upload a NumPy .npz file with the arrays <code>sequences</code> and{" "}
          <code>embeddings</code>, and a row for each labelled sequence. A round can then learn from
          them instead of from the signal.
        </>
      }
    >
      <ErrorNotice error={upload.error ?? launch.error} />
      <div className="row">
        <FileButton
          icon={Upload}
          busy={upload.isPending}
          onFiles={([file]) => file && upload.mutate(file)}
        >
          Upload embeddings
        </FileButton>
        {stored?.file_name && (
          <>
            <Button
              icon={Play}
              busy={launch.isPending}
              disabled={stored.labelled_without > 0}
              onClick={() => launch.mutate()}
            >
              Learn from them
            </Button>
            <span className="muted" role="status">
              {stored.file_name}: {plural(stored.sequences, "sequence")} of width {stored.width}
              {stored.labelled_without > 0 &&
                `; missing for ${formatCount(stored.labelled_without)} labelled`}
              .
            </span>
          </>
        )}
      </div>
    </Card>
  );
}
