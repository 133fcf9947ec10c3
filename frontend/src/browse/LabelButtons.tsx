import { api } from "../api/client";
import { useAction } from "../api/queries";
import { useProject } from "../app/project";
import { useSession } from "../app/session";
import { useKeys } from "../eeg/useKeys";
import { useClassKeys } from "../review/keys";
import { Button, ClassBadge, ErrorNotice } from "../ui";
import { aboutSequence, type SequenceDetails } from "./paths";

function Buttons({ details }: { details: SequenceDetails }) {
  const project = useProject();
  const relabel = useAction((label: string) =>
    api.POST("/api/v1/projects/{name}/sequences/{sequence_id}/labels", {
      ...aboutSequence(project, details.sequence.id),
      body: { label },
    }),
  );
  const choose = (label: string) => relabel.isPending || relabel.mutate(label);
  useKeys(useClassKeys(choose));
  const offered = project.classes.filter((label) => !project.retired_classes.includes(label));
  return (
    <>
      {offered.map((label) => (
        <Button
          key={label}
          variant={label === details.label ? "primary" : "secondary"}
          aria-pressed={label === details.label}
          onClick={() => choose(label)}
        >
          <kbd aria-hidden>{project.classes.indexOf(label) + 1}</kbd>
          <ClassBadge label={label} />
        </Button>
      ))}
      <ErrorNotice error={relabel.error} />
    </>
  );
}

/** Labels the sequence by click or key, for those who may. */
export function LabelButtons({ details }: { details: SequenceDetails }) {
  const { role } = useSession().user;
  if (details.withheld) {
    return <span className="muted">Its label is hidden until you have read it in your queue.</span>;
  }
  return role === "reader" ? null : <Buttons details={details} />;
}
