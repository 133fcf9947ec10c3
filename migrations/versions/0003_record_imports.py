"""Record each import so that it can be undone, and let a comment leave a vote in its place."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "import_runs",
        sa.Column("id", sa.BigInteger(), sa.Identity(), primary_key=True),
        sa.Column("project_id", sa.BigInteger(), sa.ForeignKey("projects.id"), nullable=False),
        sa.Column("user_id", sa.BigInteger(), sa.ForeignKey("users.id")),
        sa.Column(
            "created_at", sa.DateTime(timezone=True), server_default=sa.func.now(), nullable=False
        ),
        sa.Column("undone_at", sa.DateTime(timezone=True)),
    )
    op.create_table(
        "imported_recordings",
        sa.Column("id", sa.BigInteger(), sa.Identity(), primary_key=True),
        sa.Column(
            "import_run_id",
            sa.BigInteger(),
            sa.ForeignKey("import_runs.id", ondelete="CASCADE"),
            nullable=False,
            index=True,
        ),
        sa.Column(
            "recording_id",
            sa.BigInteger(),
            sa.ForeignKey("recordings.id"),
            nullable=False,
            index=True,
        ),
        sa.Column("added", sa.Boolean(), nullable=False),
        sa.Column("named_patient", sa.Boolean(), nullable=False),
        sa.Column("label_files", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("label_events", sa.BigInteger(), nullable=False),
        sa.Column("labelled", sa.BigInteger(), nullable=False),
        sa.Column("changed", sa.BigInteger(), nullable=False),
        sa.Column("repeated_event_ids", postgresql.ARRAY(sa.BigInteger()), nullable=False),
    )
    op.add_column(
        "label_events", sa.Column("import_run_id", sa.BigInteger(), sa.ForeignKey("import_runs.id"))
    )
    op.create_index(
        None, "label_events", ["import_run_id"], postgresql_where="import_run_id IS NOT NULL"
    )
    op.add_column(
        "label_events", sa.Column("amends", sa.Boolean(), server_default=sa.false(), nullable=False)
    )
    # A row may now come again, after an undo or after its rater has said something else.
    op.drop_index("label_events_sequence_id_import_key_index", "label_events")
