import { Link } from "wouter";
import { useProject } from "../app/project";
import { type SequenceDetails, sequencePath } from "../browse/paths";
import { windowOf } from "../eeg/scene";
import { Button, ClassBadge, Notice } from "../ui";
import styles from "./editor.module.css";
import { useEditingKeys } from "./keys";
import { type Episode, formatLength, formatSpan, relabel, restore } from "./ranges";
import type { Editor } from "./useEditor";

interface BarProps {
  editor: Editor;
  /** The window in the middle of the view. */
  here?: SequenceDetails;
  editable: boolean;
}

export function KeyButton(props: {
  name: string;
  disabled?: boolean;
  run: () => void;
  children: string;
}) {
  return (
    <Button small variant="quiet" disabled={props.disabled} onClick={props.run}>
      <kbd aria-hidden>{props.name}</kbd> {props.children}
    </Button>
  );
}

function originOf({ exact, authors = [] }: Episode): string {
  const by = authors.length ? `by ${authors.join(", ")}` : "";
  return exact === false ? `${by} with a window's edges` : by;
}

/** Says what a class's key would label. */
function Target({ editor, here, editable }: BarProps) {
  const project = useProject();
  const { range, episode, episodes } = editor;
  if (range) {
    return (
      <span>
        <strong>Range</strong> {formatSpan(range)} · {formatLength(range)}
      </span>
    );
  }
  if (episode) {
    const { label, contradicts } = episode;
    return (
      <>
        <strong>{label === null ? "Unreadable" : "Episode"}</strong>
        {label !== null && <ClassBadge label={label} />}
        {formatSpan(episode)} · {formatLength(episode)}
        {!contradicts && <span className="muted">{originOf(episode)}</span>}
        {editable && contradicts && label && (
          <>
            <Button small onClick={() => editor.save(restore(episodes, episode, contradicts))}>
              Restore {contradicts}
            </Button>
            <Button small onClick={() => editor.save(relabel(episode, label))}>
              Keep {label}
            </Button>
          </>
        )}
      </>
    );
  }
  if (!here) return <span className="muted">No window lies in the middle of the view.</span>;
  return (
    <>
      <Link href={sequencePath(project, here.sequence)}>
        Sequence {formatSpan(windowOf(here.sequence))}
      </Link>
      {here.withheld ? (
        <span className="muted">Its label is hidden until you have read it in your queue.</span>
      ) : (
        <ClassBadge label={here.label} />
      )}
      {editable && <span className="muted">Drag along a lane to mark a range.</span>}
    </>
  );
}

function Tools({ editor, here }: BarProps) {
  const { classes, retired_classes } = useProject();
  const offered = classes
    .map((label, index): [string, string] => [`${index + 1}`, label])
    .filter(([, label]) => !retired_classes.includes(label));
  const present = editor.range ? undefined : (editor.episode ?? here)?.label;
  const none = !editor.episode;
  useEditingKeys(editor, offered);
  return (
    <>
      <div className={styles.classes}>
        {offered.map(([key, label]) => (
          <Button
            key={label}
            small
            variant={label === present ? "primary" : "secondary"}
            aria-pressed={label === present}
            onClick={() => editor.label(label)}
          >
            <kbd aria-hidden>{key}</kbd>
            <ClassBadge label={label} />
          </Button>
        ))}
        <Button small onClick={() => editor.label(null)}>
          <kbd aria-hidden>X</kbd> Unreadable
        </Button>
      </div>
      <div className={styles.tools}>
        <KeyButton name="I" run={() => editor.markEdge("start")}>
          Onset
        </KeyButton>
        <KeyButton name="O" run={() => editor.markEdge("stop")}>
          End
        </KeyButton>
        <KeyButton name="B" disabled={none} run={editor.split}>
          Split
        </KeyButton>
        <KeyButton name="J" disabled={none} run={editor.join}>
          Join
        </KeyButton>
        <KeyButton name="Del" disabled={none} run={editor.remove}>
          Remove
        </KeyButton>
        <KeyButton name="U" run={() => editor.undo()}>
          Undo
        </KeyButton>
      </div>
    </>
  );
}

/** What is selected, what the last action had to say, and the tools of those who may label. */
export function EditBar(props: BarProps) {
  const { message } = props.editor;
  return (
    <div className={styles.bar}>
      <div className={styles.target}>
        <Target {...props} />
      </div>
      {props.editable && <Tools {...props} />}
      {message && (
        <div className={styles.message}>
          <Notice tone={message.tone}>{message.text}</Notice>
        </div>
      )}
    </div>
  );
}
