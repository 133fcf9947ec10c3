import { Link } from "wouter";
import type { Schemas } from "../api/client";
import { projectPath, useProject } from "../app/project";
import { Card, type Column, formatClock, Table } from "../ui";

type SkipComment = Schemas["SkipComment"];

/** What experts wrote on the flags that they skipped. Without any, this shows nothing. */
export function SkipComments({ comments }: { comments: SkipComment[] }) {
  const project = useProject();
  if (comments.length === 0) return null;
  const columns: Column<SkipComment>[] = [
    {
      header: "Sequence",
      cell: ({ sequence }) => (
        <Link href={projectPath(project, `sequences/${sequence.id}`)}>
          {sequence.patient} at {formatClock(sequence.start)}
        </Link>
      ),
    },
    { header: "Skipped by", cell: ({ user }) => user },
    { header: "Comment", cell: ({ comment }) => comment },
  ];
  return (
    <Card title="Skipped with a comment">
      <Table
        label="Comments on skipped flags"
        columns={columns}
        rows={comments}
        rowKey={(row) => comments.indexOf(row)}
      />
    </Card>
  );
}
