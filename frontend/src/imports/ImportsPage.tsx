import { useMutation } from "@tanstack/react-query";
import { useSearchParams } from "wouter";
import { api, bodyOf, useApi } from "../api/client";
import { inProject, useProject } from "../app/project";
import { ImportHistory } from "../corrections/ImportHistory";
import { Card, ErrorNotice, Facts, Loaded, Page } from "../ui";
import type { ChosenFile } from "./chosenFiles";
import { DropZone } from "./DropZone";
import { OpenImport } from "./OpenImport";
import { Recordings } from "./Recordings";
import { uploaderFor } from "./uploader";

const FORMATS = {
  Recordings:
    "EDF, EDF+, BDF, Nihon Kohden, Persyst, BrainVision, EEGLAB, FIF, HMS Parquet and BIDS folders",
  Labels: (
    <>
      A CSV, TSV or XLSX table with the columns{" "}
      <code>recording, patient, start, duration, label</code>; or BIDS, TUH, CHB-MIT, Siena, HMS,
      MNE, EDFbrowser or Natus annotations. Labels alone add to the recordings that are here.
    </>
  ),
};

function NewImport({ onCreated }: { onCreated: (id: number) => void }) {
  const project = useProject();
  const create = useMutation({
    async mutationFn(chosen: Promise<ChosenFile[]>) {
      const files = await chosen;
      if (files.length === 0) throw new Error("That holds no files. Choose others.");
      const { id } = await bodyOf(api.POST("/api/v1/projects/{name}/imports", inProject(project)));
      uploaderFor({ name: project.name, import_id: id }).add(files);
      return id;
    },
    onSuccess: (id) => onCreated(id),
  });
  return (
    <Card>
      <DropZone onFiles={create.mutate} />
      <ErrorNotice error={create.error} />
      <Facts facts={FORMATS} />
    </Card>
  );
}

export function ImportsPage() {
  const project = useProject();
  const unfinished = useApi("get", "/api/v1/projects/{name}/imports", inProject(project));
  // The address keeps the import, so that its results stay once its files are gone.
  const [search, setSearch] = useSearchParams();
  const show = (id?: number) => setSearch(id ? { import: String(id) } : {}, { replace: true });
  return (
    <Page title="Imports">
      <Loaded query={unfinished}>
        {([newest]) => {
          const id = Number(search.get("import")) || newest?.id;
          return id ? (
            <OpenImport key={id} id={id} onShow={show} />
          ) : (
            <NewImport onCreated={show} />
          );
        }}
      </Loaded>
      <ImportHistory />
      <Recordings />
    </Page>
  );
}
