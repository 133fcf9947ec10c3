import { Play } from "lucide-react";
import { useState } from "react";
import { api } from "../api/client";
import { useAction } from "../api/queries";
import { inProject, useProject } from "../app/project";
import { Button, Card, Disclosure, Form, plural, TextField } from "../ui";
import { RankingOptions, TrainingOptions } from "./ModelOptions";
import { ReadingOptions } from "./ReadingOptions";
import type { Round, Settings } from "./rounds";

/** Whatever is left untouched is not sent, so the server's defaults apply. */
export function LaunchForm({ labelled, latest }: { labelled: number; latest?: Round }) {
  const project = useProject();
  const [settings, setSettings] = useState<Settings>({});
  const [copied, setCopied] = useState(false);
  const set = (change: Settings) => setSettings({ ...settings, ...change });
  const launch = useAction(() =>
    api.POST("/api/v1/projects/{name}/rounds", { ...inProject(project), body: settings }),
  );
  const copyLatest = latest && (
    <Button
      small
      onClick={() => {
        setSettings(latest.settings);
        setCopied(true);
      }}
    >
      Copy round {latest.number}'s settings
    </Button>
  );
  return (
    <Card
      title={latest ? "Next round" : "First round"}
      description={`A round trains on the ${plural(labelled, "labelled sequence")} and flags those whose label is most likely wrong.`}
      actions={copyLatest}
    >
      <Form
        onSubmit={launch.mutate}
        error={launch.error}
        actions={
          <Button type="submit" variant="primary" icon={Play} busy={launch.isPending}>
            Launch round
          </Button>
        }
      >
        <TextField
          label="Budget"
          hint="How many sequences to flag: a number such as 200, or a share such as 5%."
          placeholder="Automatic"
          data-short
          value={String(settings.budget ?? "")}
          onChange={(budget) => set({ budget: budget || null })}
        />
        <Disclosure summary="Raters, blind reads and controls" open={copied}>
          <ReadingOptions plan={settings.review ?? {}} onChange={(review) => set({ review })} />
        </Disclosure>
        <Disclosure summary="Ranking" open={copied}>
          <RankingOptions settings={settings} set={set} />
        </Disclosure>
        <Disclosure summary="Training" open={copied}>
          <TrainingOptions settings={settings} set={set} />
        </Disclosure>
      </Form>
    </Card>
  );
}
