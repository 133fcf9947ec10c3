import { Undo2 } from "lucide-react";
import type { Schemas } from "../api/client";
import { Badge, Button, Card, ClassBadge, type Column, formatDateTime, Table } from "../ui";
import { type Episode, formatLength, formatSpan, nameOf, withStop } from "./ranges";
import type { Editor } from "./useEditor";

type Edit = Schemas["EditOut"];

const ROWS_PER_PAGE = 10;
const ACTIONS: Record<Edit["action"], string> = {
  import: "Imported",
  draw: "Drew",
  move: "Moved an edge",
  relabel: "Relabelled",
  split: "Split",
  join: "Joined",
  remove: "Removed",
  undo: "Undid an edit",
};

/** An import's episodes are not listed, and neither are those of its undo. */
const isImportUndone = ({ action, removed, added }: Edit) =>
  action === "undo" && removed.length + added.length === 0;

export function EpisodeTable({ editor }: { editor: Editor }) {
  const show = (episode: Episode) => {
    editor.goTo(episode, episode);
    window.scrollTo({ top: 0 });
  };
  const columns: Column<Episode>[] = [
    {
      header: "Class",
      cell: ({ label, contradicts }) => (
        <span className="row">
          {label === null ? "Unreadable" : <ClassBadge label={label} />}
          {contradicts && <Badge tone="warning">Was {contradicts}</Badge>}
        </span>
      ),
    },
    {
      header: "Time",
      cell: (episode) => (
        <Button small variant="quiet" onClick={() => show(episode)}>
          {formatSpan(episode)}
        </Button>
      ),
    },
    { header: "Length", numeric: true, cell: formatLength },
    { header: "Edges", cell: ({ exact }) => (exact ? "Exact" : "Of windows") },
    { header: "By", cell: ({ authors = [] }) => authors.join(", ") },
  ];
  return (
    <Card title="Episodes">
      <Table
        label="Episodes"
        columns={columns}
        rows={editor.episodes}
        rowKey={({ start, stop, label }) => `${start} ${stop} ${label}`}
        pageSize={ROWS_PER_PAGE}
        empty={<p className="muted">Nothing in this recording is labelled yet.</p>}
      />
    </Card>
  );
}

function Ranges({ ranges }: { ranges: Edit["added"] }) {
  return ranges.map(withStop).map((range) => (
    <div key={`${range.start} ${range.stop} ${range.label}`}>
      <small>
        {nameOf(range)} {formatSpan(range)}
      </small>
    </div>
  ));
}

export function EditHistory({ editor, edits }: { editor: Editor; edits: Edit[] }) {
  const columns: Column<Edit>[] = [
    {
      header: "Edit",
      cell: (edit) => (
        <>
          <div>{isImportUndone(edit) ? "Undid an import" : ACTIONS[edit.action]}</div>
          <small className="muted">
            {[edit.user, formatDateTime(edit.time)].filter(Boolean).join(" · ")}
          </small>
        </>
      ),
    },
    { header: "Before", cell: ({ removed }) => <Ranges ranges={removed} /> },
    {
      header: "After",
      cell: (edit) =>
        edit.action === "import" || isImportUndone(edit) ? (
          <small>Episodes within {formatSpan(withStop(edit))}</small>
        ) : (
          <Ranges ranges={edit.added} />
        ),
    },
    {
      header: "Undo",
      actions: true,
      cell: (edit) =>
        edit.can_undo ? (
          <Button
            small
            icon={Undo2}
            aria-label="Undo this edit"
            onClick={() => editor.undo(edit)}
          />
        ) : (
          edit.undone && <Badge>Undone</Badge>
        ),
    },
  ];
  return (
    <Card title="History">
      <Table
        label="History of episodes"
        columns={columns}
        rows={edits}
        rowKey={({ id }) => id}
        pageSize={ROWS_PER_PAGE / 2}
        empty={<p className="muted">No episode has been imported or drawn yet.</p>}
      />
    </Card>
  );
}
