import { Play } from "lucide-react";
import { useState } from "react";
import { api, type Schemas } from "../api/client";
import { useAction } from "../api/queries";
import { inProject, useProject } from "../app/project";
import {
  Button,
  Card,
  Disclosure,
  Form,
  NumberField,
  optionsOf,
  RadioGroup,
  SelectField,
} from "../ui";
import { SCHEMES } from "./selfTrainings";

const SCHEME_OPTIONS = (["volume", "threshold"] as const).map((value) => ({
  value,
  ...SCHEMES[value],
}));

/** `replaces` says that an earlier self-training's labels stand. */
export function LaunchForm({ replaces }: { replaces: boolean }) {
  const project = useProject();
  const [scheme, setScheme] = useState<Schemas["Scheme"]>("volume");
  const [embedding, setEmbedding] = useState<Schemas["Embedding"]>("default");
  const [passes, setPasses] = useState<number>();
  const [seed, setSeed] = useState<number>();
  const launch = useAction(() =>
    api.POST("/api/v1/projects/{name}/self-trainings", {
      ...inProject(project),
      body: { scheme, embedding, passes, seed },
    }),
  );
  const start = (
    <Button
      type="submit"
      variant={replaces ? "secondary" : "primary"}
      icon={Play}
      busy={launch.isPending}
    >
      Start self-training
    </Button>
  );
  return (
    <Card
      title={replaces ? "Next self-training" : "Label the unlabelled hours"}
      description={
        replaces
          ? "It starts again from people's labels, and withdraws the present model labels when it finishes."
          : "No label that a person gave will change. In our tests it proposed labels, but gave no better model."
      }
    >
      <Form onSubmit={launch.mutate} error={launch.error} actions={start}>
        <RadioGroup label="Scheme" options={SCHEME_OPTIONS} value={scheme} onChange={setScheme} />
        <Disclosure summary="Training">
          <div className="field-grid">
            <NumberField
              label="Most passes"
              placeholder="5"
              min={1}
              max={20}
              value={passes}
              onChange={setPasses}
            />
            <NumberField label="Seed" placeholder="0" min={0} value={seed} onChange={setSeed} />
            <SelectField
              label="Embedding"
              options={optionsOf(["default", "cnn", "cae"] as const)}
              value={embedding}
              onChange={setEmbedding}
            />
          </div>
        </Disclosure>
      </Form>
    </Card>
  );
}
