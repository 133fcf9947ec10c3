import { Plus, Trash2 } from "lucide-react";
import { useState } from "react";
import { api, errorMessage, useApi } from "../api/client";
import { projectPath, useProject } from "../app/project";
import { Button, Card, FormDialog, LinkButton, Loading } from "../ui";
import { FileReadings } from "./FileReadings";
import { Files } from "./Files";
import { Findings } from "./Findings";
import { Reading } from "./Reading";
import { type ImportAddress, uploaderFor, useUploadStatus } from "./uploader";

const PATH = "/api/v1/projects/{name}/imports/{import_id}";

function Discard({ address, onDone }: { address: ImportAddress; onDone: () => void }) {
  const [asking, setAsking] = useState(false);
  const discard = () => {
    uploaderFor(address).stop();
    return api.DELETE(PATH, { params: { path: address } });
  };
  return (
    <>
      <Button small variant="danger" icon={Trash2} onClick={() => setAsking(true)}>
        Discard
      </Button>
      {asking && (
        <FormDialog
          title="Discard these files?"
          verb="Discard files"
          danger
          action={discard}
          onDone={onDone}
          onClose={() => setAsking(false)}
        >
          <p>
            The uploaded copies are deleted. Your own files, and whatever has been imported, stay.
          </p>
        </FormDialog>
      )}
    </>
  );
}

interface OpenImportProps {
  id: number;
  /** Puts an import's id in the address, or takes it out. */
  onShow: (id?: number) => void;
}

/** One import, from its upload to its results. */
export function OpenImport({ id, onShow }: OpenImportProps) {
  const project = useProject();
  const address = { name: project.name, import_id: id };
  const { data: staged, error } = useApi("get", PATH, { params: { path: address } });
  const uploading = useUploadStatus(address).active;
  const another = (
    <Button icon={Plus} onClick={() => onShow()}>
      New import
    </Button>
  );
  if (!staged) {
    return error ? (
      <Card
        title="This import cannot be opened"
        description={errorMessage(error)}
        actions={another}
      />
    ) : (
      <Loading />
    );
  }

  const results = staged.report?.dry_run === false && !staged.report.error && staged.report;
  const holdsFiles = staged.uploads.length > 0 || uploading || !results;
  const toRounds = (
    <LinkButton variant="primary" href={projectPath(project, "rounds")}>
      Go to the rounds
    </LinkButton>
  );
  return (
    <>
      {results && (
        <Card
          title="Import finished"
          actions={
            <>
              {!holdsFiles && another}
              {toRounds}
            </>
          }
        >
          <Findings report={results} />
          <FileReadings readings={results.readings} />
        </Card>
      )}
      {holdsFiles && (
        <>
          <Files
            address={address}
            staged={staged}
            actions={<Discard address={address} onDone={() => onShow()} />}
          />
          <Reading address={address} staged={staged} onRun={() => onShow(id)} />
        </>
      )}
    </>
  );
}
