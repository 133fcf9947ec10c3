"""Let flags and queue entries be about sequences that have no label."""

from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    for table, column in (("flags", "label"), ("flags", "suggested"), ("queue_entries", "label")):
        op.alter_column(table, column, nullable=True)
    # An import may delete an unlabelled sequence.
    for table, column, parent in (
        ("flags", "sequence_id", "sequences"),
        ("queue_entries", "sequence_id", "sequences"),
        ("reviews", "entry_id", "queue_entries"),
    ):
        name = f"{table}_{column}_fkey"
        op.drop_constraint(name, table)
        op.create_foreign_key(name, table, parent, [column], ["id"], ondelete="CASCADE")
