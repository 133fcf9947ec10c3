import { Fragment } from "react";
import { useProject } from "../app/project";
import { Card, classColor, formatPercent, formatProbability } from "../ui";
import styles from "./browse.module.css";
import type { SequenceDetails } from "./paths";

export function ModelOpinion({ details }: { details: SequenceDetails }) {
  const project = useProject();
  const { probabilities, suggested } = details;
  const flagged = suggested ? ` The latest round flagged it for ${suggested}.` : "";
  return (
    <Card title="Model" description={`From this window's EEG alone.${flagged}`}>
      {probabilities ? (
        <div className={styles.probabilities}>
          {project.classes.map((label) => (
            <Fragment key={label}>
              <span>{label}</span>
              <span
                className={styles.bar}
                style={{
                  width: formatPercent(probabilities[label], 1),
                  background: classColor(project, label),
                }}
              />
              <span className="align-right">{formatProbability(probabilities[label])}</span>
            </Fragment>
          ))}
        </div>
      ) : (
        <p className="muted">No model has scored this sequence yet.</p>
      )}
    </Card>
  );
}
