import { useApi } from "../api/client";
import { inProject, useProject } from "../app/project";
import { Loaded, Page } from "../ui";
import { ExportForm } from "./ExportForm";
import { Snapshots } from "./Snapshots";

export function ExportsPage() {
  const project = useProject();
  const snapshots = useApi("get", "/api/v1/projects/{name}/snapshots", inProject(project));
  return (
    <Page
      title="Exports"
      description={
        <>
          Exports hold file names and patient codes, so keep them as safe as the recordings. Scripts
          can fetch the same from the <a href="/docs">REST API</a>.
        </>
      }
    >
      <Loaded query={snapshots}>
        {(taken) => (
          <>
            <ExportForm snapshots={taken} />
            <Snapshots snapshots={taken} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
