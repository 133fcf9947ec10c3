"""Keep episodes with their exact edges, and an append-only history of their edits.

Nothing is converted: labelled windows that belong to no stored episode count as episodes.
"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    ids = postgresql.ARRAY(sa.BigInteger())
    op.create_table(
        "episode_edits",
        sa.Column("id", sa.BigInteger(), sa.Identity(), primary_key=True),
        sa.Column("recording_id", sa.BigInteger(), sa.ForeignKey("recordings.id"), nullable=False),
        sa.Column("action", sa.String(32), nullable=False),
        sa.Column("user_id", sa.BigInteger(), sa.ForeignKey("users.id")),
        sa.Column(
            "created_at", sa.DateTime(timezone=True), server_default=sa.func.now(), nullable=False
        ),
        sa.Column("start_sample", sa.BigInteger(), nullable=False),
        sa.Column("stop_sample", sa.BigInteger(), nullable=False),
        sa.Column("added_ids", ids, nullable=False),
        sa.Column("removed_ids", ids, nullable=False),
        sa.Column("event_ids", ids, nullable=False),
        sa.Column("undoes_id", sa.BigInteger(), sa.ForeignKey("episode_edits.id")),
        sa.Column("import_run_id", sa.BigInteger()),
    )
    op.create_index(None, "episode_edits", ["recording_id"])
    op.create_index(
        None, "episode_edits", ["undoes_id"], unique=True, postgresql_where="undoes_id IS NOT NULL"
    )
    op.create_index(
        None, "episode_edits", ["import_run_id"], postgresql_where="import_run_id IS NOT NULL"
    )
    op.create_table(
        "episodes",
        sa.Column("id", sa.BigInteger(), sa.Identity(), primary_key=True),
        sa.Column("recording_id", sa.BigInteger(), sa.ForeignKey("recordings.id"), nullable=False),
        sa.Column("start_sample", sa.BigInteger(), nullable=False),
        sa.Column("stop_sample", sa.BigInteger(), nullable=False),
        sa.Column("label", sa.Text()),
        sa.Column("rater", sa.Text()),
        sa.Column(
            "edit_id",
            sa.BigInteger(),
            sa.ForeignKey("episode_edits.id", deferrable=True, initially="DEFERRED"),
            nullable=False,
        ),
        sa.Column("standing", sa.Boolean(), server_default=sa.true(), nullable=False),
        sa.CheckConstraint("start_sample < stop_sample", name="episodes_length_check"),
    )
    op.create_index(None, "episodes", ["recording_id"])
    op.create_index(None, "episodes", ["edit_id"])
    op.create_index(
        "episodes_unreadable_index",
        "episodes",
        ["recording_id", "start_sample"],
        postgresql_where="standing AND label IS NULL",
    )
    _guard()


def _guard() -> None:
    # An episode's `standing` follows from the edits, so it may change. Its label may change while
    # a class is renamed, and a transaction that says whom it erases may delete that patient's rows.
    op.execute(
        """
        CREATE OR REPLACE FUNCTION guard_episodes() RETURNS trigger LANGUAGE plpgsql AS $$
        DECLARE
            changeable text[] := ARRAY['standing'];
        BEGIN
            IF TG_OP = 'DELETE' THEN
                IF current_setting('hamlet.erasing_patient', true) = (
                    SELECT patient_id::text FROM recordings WHERE id = OLD.recording_id
                ) THEN
                    RETURN OLD;
                END IF;
            ELSIF TG_TABLE_NAME = 'episodes' THEN
                IF current_setting('hamlet.renaming_episodes', true) = 'on' THEN
                    changeable := ARRAY['standing', 'label'];
                END IF;
                IF to_jsonb(NEW) - changeable = to_jsonb(OLD) - changeable THEN
                    RETURN NEW;
                END IF;
            END IF;
            RAISE EXCEPTION '% is append-only', TG_TABLE_NAME USING ERRCODE = 'restrict_violation';
        END $$
        """
    )
    for table in ("episodes", "episode_edits"):
        op.execute(
            f"CREATE TRIGGER append_only BEFORE UPDATE OR DELETE ON {table}"
            " FOR EACH ROW EXECUTE FUNCTION guard_episodes()"
        )
        op.execute(
            f"CREATE TRIGGER never_truncated BEFORE TRUNCATE ON {table}"
            " FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
        )
