import { Card, Facts, formatCount, formatPercent, plural } from "../ui";
import { EMBEDDINGS, REFERENCES, SCORINGS, STOPPINGS, STRATEGIES } from "./choices";
import type { Round } from "./rounds";

type Settings = Round["settings"];

/** "2 raters, blind, with controls". */
export function describeReading({ review = {} }: Settings): string {
  const hasControls = review.random_controls || review.repeat_controls || review.gold_controls;
  return [
    review.adaptive ? "Adaptive raters" : plural(review.raters ?? 1, "rater"),
    review.blind && "blind",
    hasControls && "with controls",
  ]
    .filter(Boolean)
    .join(", ");
}

function describeControls({ review = {} }: Settings): string {
  const counts = {
    random: review.random_controls,
    repeat: review.repeat_controls,
    gold: review.gold_controls,
  };
  const kinds = Object.entries(counts).flatMap(([kind, count]) =>
    count ? [`${formatCount(count)} ${kind}`] : [],
  );
  if (kinds.length === 0) return "None";
  return `${kinds.join(", ")}; ${formatPercent(review.blind ? 1 : review.blind_share)} of flags blind`;
}

export function RoundSettingsCard({ settings }: { settings: Settings }) {
  return (
    <Card title="Settings">
      <div className="columns">
        <Facts
          facts={{
            Budget: settings.budget ?? "Automatic",
            Strategy: settings.strategies?.map((name) => STRATEGIES[name].label).join(", "),
            "Class weights":
              Object.entries(settings.class_weights ?? {})
                .map(([name, weight]) => `${name} × ${weight}`)
                .join(", ") || "Equal",
            "Judged by": settings.scoring && SCORINGS[settings.scoring],
            References: settings.references && REFERENCES[settings.references],
            Reading: describeReading(settings),
            Controls: describeControls(settings),
          }}
        />
        <Facts
          facts={{
            Network: settings.embedding && EMBEDDINGS[settings.embedding],
            Epochs: settings.epochs ?? "To suit the data",
            Stopping: settings.stopping && STOPPINGS[settings.stopping],
            Channels: settings.channels ? "Learnt" : "Not learnt",
            Sequences: settings.balanced_size
              ? `${formatCount(settings.balanced_size)}, balanced`
              : "All that are labelled",
            "Left out": settings.set_aside ?? "No class",
            Seed: settings.seed,
          }}
        />
      </div>
    </Card>
  );
}
