"""Create the tables. Constraints get their names from the naming convention."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "audit_entries",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("act", sa.Text(), nullable=False),
        sa.Column("user", sa.Text(), nullable=True),
        sa.Column("origin", sa.Text(), nullable=False),
        sa.Column("project", sa.Text(), nullable=True),
        sa.Column("patient_id", sa.BigInteger(), nullable=True),
        sa.Column("patient_hash", sa.Text(), nullable=True),
        sa.Column("detail", sa.Text(), nullable=False),
        sa.Column("repeat_key", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index(
        op.f("audit_entries_kind_id_index"), "audit_entries", ["kind", "id"], unique=False
    )
    op.create_index(
        op.f("audit_entries_patient_hash_index"),
        "audit_entries",
        ["patient_hash"],
        unique=False,
        postgresql_where="patient_hash IS NOT NULL",
    )
    op.create_index(
        op.f("audit_entries_repeat_key_index"),
        "audit_entries",
        ["repeat_key"],
        unique=True,
        postgresql_where="repeat_key IS NOT NULL",
    )
    op.create_table(
        "password_attempts",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("name_hash", sa.Text(), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_table(
        "projects",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("classes", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("window_seconds", sa.Double(), nullable=False),
        sa.Column("context_seconds", sa.Double(), nullable=False),
        sa.Column("consensus_rule", sa.String(32), nullable=False),
        sa.Column("simulated", sa.Boolean(), nullable=False),
        sa.Column("erasures", sa.BigInteger(), server_default="0", nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("name"),
    )
    op.create_table(
        "setup_links",
        sa.Column("secret_hash", sa.Text(), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("secret_hash"),
    )
    op.create_table(
        "users",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("role", sa.String(32), nullable=False),
        sa.Column("password_hash", sa.Text(), nullable=True),
        sa.Column("oidc_subject", sa.Text(), nullable=True),
        sa.Column("active", sa.Boolean(), nullable=False),
        sa.Column("preferences", postgresql.JSONB(), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("oidc_subject"),
    )
    op.create_index(
        "users_lower_name_key", "users", [sa.literal_column("lower(name)")], unique=True
    )
    op.create_table(
        "api_tokens",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("secret_hash", sa.Text(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("revoked_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("secret_hash"),
    )
    op.create_index(op.f("api_tokens_user_id_index"), "api_tokens", ["user_id"], unique=False)
    op.create_table(
        "export_cursors",
        sa.Column("project_id", sa.BigInteger(), nullable=False),
        sa.Column("token", sa.Text(), nullable=False),
        sa.Column("event_ids", postgresql.INT8MULTIRANGE(), nullable=False),
        sa.Column("placeholder_recording_ids", postgresql.ARRAY(sa.BigInteger()), nullable=False),
        sa.ForeignKeyConstraint(["project_id"], ["projects.id"]),
        sa.PrimaryKeyConstraint("project_id", "token"),
    )
    op.create_table(
        "jobs",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("project_id", sa.BigInteger(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=True),
        sa.Column("parent_id", sa.BigInteger(), nullable=True),
        sa.Column("payload", postgresql.JSONB(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("attempts", sa.BigInteger(), nullable=False),
        sa.Column("stage", sa.Text(), nullable=True),
        sa.Column("fraction", sa.Double(), nullable=False),
        sa.Column("epoch", sa.BigInteger(), nullable=True),
        sa.Column("epochs", sa.BigInteger(), nullable=True),
        sa.Column("seconds_left", sa.Double(), nullable=True),
        sa.Column("result", postgresql.JSONB(), nullable=True),
        sa.Column("error", sa.Text(), nullable=True),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["parent_id"], ["jobs.id"]),
        sa.ForeignKeyConstraint(["project_id"], ["projects.id"]),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index(op.f("jobs_parent_id_index"), "jobs", ["parent_id"], unique=False)
    op.create_index(op.f("jobs_project_id_index"), "jobs", ["project_id"], unique=False)
    op.create_index(op.f("jobs_state_index"), "jobs", ["state"], unique=False)
    op.create_table(
        "checkpoints",
        sa.Column("job_id", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"]),
        sa.PrimaryKeyConstraint("job_id", "name"),
    )
    op.create_table(
        "memberships",
        sa.Column("project_id", sa.BigInteger(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["project_id"], ["projects.id"]),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"]),
        sa.PrimaryKeyConstraint("project_id", "user_id"),
    )
    op.create_table(
        "patients",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("project_id", sa.BigInteger(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("placeholder", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["project_id"], ["projects.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("project_id", "code"),
    )
    op.create_table(
        "rater_confusions",
        sa.Column("project_id", sa.BigInteger(), nullable=False),
        sa.Column("voter", sa.Text(), nullable=False),
        sa.Column("matrix", postgresql.ARRAY(sa.Double()), nullable=False),
        sa.ForeignKeyConstraint(["project_id"], ["projects.id"]),
        sa.PrimaryKeyConstraint("project_id", "voter"),
    )
    op.create_table(
        "sign_ins",
        sa.Column("secret_hash", sa.Text(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column(
            "used_at", sa.DateTime(timezone=True), server_default=sa.text("now()"), nullable=False
        ),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"]),
        sa.PrimaryKeyConstraint("secret_hash"),
    )
    op.create_index(op.f("sign_ins_user_id_index"), "sign_ins", ["user_id"], unique=False)
    op.create_table(
        "snapshots",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("project_id", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("round_number", sa.BigInteger(), nullable=True),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.CheckConstraint(
            "(name IS NULL) <> (round_number IS NULL)", name="snapshots_origin_check"
        ),
        sa.ForeignKeyConstraint(["project_id"], ["projects.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("project_id", "name"),
        sa.UniqueConstraint("project_id", "round_number"),
    )
    op.create_table(
        "imports",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("project_id", sa.BigInteger(), nullable=False),
        sa.Column("job_id", sa.BigInteger(), nullable=True),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column(
            "touched_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"]),
        sa.ForeignKeyConstraint(["project_id"], ["projects.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index(op.f("imports_project_id_index"), "imports", ["project_id"], unique=False)
    op.create_table(
        "patient_folds",
        sa.Column("patient_id", sa.BigInteger(), nullable=False),
        sa.Column("fold", sa.BigInteger(), nullable=True),
        sa.Column("validates", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["patient_id"], ["patients.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("patient_id"),
    )
    op.create_table(
        "recordings",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("project_id", sa.BigInteger(), nullable=False),
        sa.Column("patient_id", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("ch_names", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("n_samples", sa.BigInteger(), nullable=False),
        sa.Column("stretch_starts", postgresql.ARRAY(sa.BigInteger()), nullable=False),
        sa.Column("stretch_stops", postgresql.ARRAY(sa.BigInteger()), nullable=False),
        sa.Column("start_date", sa.Date(), nullable=True),
        sa.Column("start_time", sa.Time(), nullable=True),
        sa.Column("digest", sa.Text(), nullable=True),
        sa.Column("has_signal", sa.Boolean(), server_default=sa.text("true"), nullable=False),
        sa.Column("warnings", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(["patient_id"], ["patients.id"]),
        sa.ForeignKeyConstraint(["project_id"], ["projects.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("project_id", "name"),
    )
    op.create_index(op.f("recordings_digest_index"), "recordings", ["digest"], unique=False)
    op.create_index(op.f("recordings_patient_id_index"), "recordings", ["patient_id"], unique=False)
    op.create_table(
        "rounds",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("project_id", sa.BigInteger(), nullable=False),
        sa.Column("number", sa.BigInteger(), nullable=False),
        sa.Column("job_id", sa.BigInteger(), nullable=False),
        sa.Column("settings", postgresql.JSONB(), nullable=False),
        sa.Column("report", postgresql.JSONB(), nullable=True),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("labelled", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"]),
        sa.ForeignKeyConstraint(["project_id"], ["projects.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("job_id"),
        sa.UniqueConstraint("project_id", "number"),
    )
    op.create_table(
        "self_trainings",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("project_id", sa.BigInteger(), nullable=False),
        sa.Column("number", sa.BigInteger(), nullable=False),
        sa.Column("job_id", sa.BigInteger(), nullable=False),
        sa.Column("settings", postgresql.JSONB(), nullable=False),
        sa.Column("report", postgresql.JSONB(), nullable=True),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("withdrawn_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"]),
        sa.ForeignKeyConstraint(["project_id"], ["projects.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("job_id"),
        sa.UniqueConstraint("project_id", "number"),
    )
    op.create_table(
        "self_trained_models",
        sa.Column("self_training_id", sa.BigInteger(), nullable=False),
        sa.Column("input_version", sa.BigInteger(), nullable=False),
        sa.Column("recording_ids", postgresql.ARRAY(sa.BigInteger()), nullable=False),
        sa.Column("weights", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["self_training_id"], ["self_trainings.id"]),
        sa.PrimaryKeyConstraint("self_training_id"),
    )
    op.create_table(
        "sequences",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("project_id", sa.BigInteger(), nullable=False),
        sa.Column("recording_id", sa.BigInteger(), nullable=False),
        sa.Column("start_sample", sa.BigInteger(), nullable=False),
        sa.Column("label", sa.Text(), nullable=True),
        sa.Column("first_label", sa.Text(), nullable=True),
        sa.Column("reviewed", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.ForeignKeyConstraint(["project_id"], ["projects.id"]),
        sa.ForeignKeyConstraint(["recording_id"], ["recordings.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("recording_id", "start_sample"),
    )
    op.create_index(
        op.f("sequences_project_id_label_index"), "sequences", ["project_id", "label"], unique=False
    )
    op.create_table(
        "signal_chunks",
        sa.Column("recording_id", sa.BigInteger(), nullable=False),
        sa.Column("minute", sa.BigInteger(), nullable=False),
        sa.Column("scales", postgresql.ARRAY(sa.Double()), nullable=False),
        sa.Column("offsets", postgresql.ARRAY(sa.Double()), nullable=False),
        sa.Column("samples", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["recording_id"], ["recordings.id"]),
        sa.PrimaryKeyConstraint("recording_id", "minute"),
    )
    op.create_table(
        "snapshot_parts",
        sa.Column("snapshot_id", sa.BigInteger(), nullable=False),
        sa.Column("recording_id", sa.BigInteger(), nullable=False),
        sa.Column("patient_code", sa.Text(), nullable=False),
        sa.Column("sequence_ids", postgresql.ARRAY(sa.BigInteger()), nullable=False),
        sa.Column("start_samples", postgresql.ARRAY(sa.BigInteger()), nullable=False),
        sa.Column("labels", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("first_labels", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("reviewed", postgresql.ARRAY(sa.Boolean()), nullable=False),
        sa.ForeignKeyConstraint(["recording_id"], ["recordings.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["snapshot_id"], ["snapshots.id"]),
        sa.PrimaryKeyConstraint("snapshot_id", "recording_id"),
    )
    op.create_index(
        op.f("snapshot_parts_recording_id_index"), "snapshot_parts", ["recording_id"], unique=False
    )
    op.create_table(
        "trained_models",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("round_id", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("embedding", sa.String(32), nullable=False),
        sa.Column("input_version", sa.BigInteger(), nullable=False),
        sa.Column("recording_ids", postgresql.ARRAY(sa.BigInteger()), nullable=False),
        sa.Column("weights", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["round_id"], ["rounds.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("round_id", "name"),
    )
    op.create_table(
        "uploads",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("import_id", sa.BigInteger(), nullable=False),
        sa.Column("path", sa.Text(), nullable=False),
        sa.Column("size", sa.BigInteger(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("received", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["import_id"], ["imports.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("import_id", "path"),
    )
    op.create_table(
        "consensus",
        sa.Column("sequence_id", sa.BigInteger(), nullable=False),
        sa.Column("project_id", sa.BigInteger(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("votes", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["project_id"], ["projects.id"]),
        sa.ForeignKeyConstraint(["sequence_id"], ["sequences.id"]),
        sa.PrimaryKeyConstraint("sequence_id"),
    )
    op.create_index(
        op.f("consensus_project_id_state_sequence_id_index"),
        "consensus",
        ["project_id", "state", "sequence_id"],
        unique=False,
    )
    op.create_table(
        "flags",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("round_id", sa.BigInteger(), nullable=False),
        sa.Column("sequence_id", sa.BigInteger(), nullable=False),
        sa.Column("rank", sa.BigInteger(), nullable=False),
        sa.Column("group_number", sa.BigInteger(), nullable=False),
        sa.Column("label", sa.Text(), nullable=False),
        sa.Column("suggested", sa.Text(), nullable=False),
        sa.Column("score", sa.Double(), nullable=False),
        sa.Column("strategy", sa.Text(), nullable=False),
        sa.Column("probabilities", postgresql.ARRAY(sa.Double()), nullable=False),
        sa.Column("reference_ids", postgresql.ARRAY(sa.BigInteger()), nullable=False),
        sa.Column("reference_labels", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("reference_similarities", postgresql.ARRAY(sa.Double()), nullable=False),
        sa.Column(
            "channel_probabilities",
            postgresql.ARRAY(sa.Double()),
            server_default="{}",
            nullable=False,
        ),
        sa.ForeignKeyConstraint(["round_id"], ["rounds.id"]),
        sa.ForeignKeyConstraint(["sequence_id"], ["sequences.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("round_id", "rank"),
        sa.UniqueConstraint("round_id", "sequence_id"),
    )
    op.create_index(op.f("flags_sequence_id_index"), "flags", ["sequence_id"], unique=False)
    op.create_table(
        "label_events",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("project_id", sa.BigInteger(), nullable=False),
        sa.Column("sequence_id", sa.BigInteger(), nullable=False),
        sa.Column("source", sa.String(32), nullable=False),
        sa.Column("label", sa.Text(), nullable=False),
        sa.Column("withdraws_id", sa.BigInteger(), nullable=True),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("user_id", sa.BigInteger(), nullable=True),
        sa.Column("comment", sa.Text(), nullable=True),
        sa.Column("unsure", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.Column("seen", sa.Boolean(), server_default=sa.text("true"), nullable=False),
        sa.Column("advisory", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.Column("rater", sa.Text(), nullable=True),
        sa.Column("votes", postgresql.ARRAY(sa.Double()), nullable=True),
        sa.Column("import_key", sa.Text(), nullable=True),
        sa.Column(
            "replaces_reviewed", sa.Boolean(), server_default=sa.text("false"), nullable=False
        ),
        sa.Column("confidence", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["project_id"], ["projects.id"]),
        sa.ForeignKeyConstraint(["sequence_id"], ["sequences.id"]),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"]),
        sa.ForeignKeyConstraint(["withdraws_id"], ["label_events.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index(
        op.f("label_events_project_id_id_index"), "label_events", ["project_id", "id"], unique=False
    )
    op.create_index(
        op.f("label_events_sequence_id_import_key_index"),
        "label_events",
        ["sequence_id", "import_key"],
        unique=True,
        postgresql_where="import_key IS NOT NULL",
    )
    op.create_index(
        op.f("label_events_sequence_id_index"), "label_events", ["sequence_id"], unique=False
    )
    op.create_index(
        op.f("label_events_withdraws_id_index"),
        "label_events",
        ["withdraws_id"],
        unique=True,
        postgresql_where="withdraws_id IS NOT NULL",
    )
    op.create_table(
        "memory_references",
        sa.Column("round_id", sa.BigInteger(), nullable=False),
        sa.Column("sequence_id", sa.BigInteger(), nullable=False),
        sa.Column("label", sa.Text(), nullable=False),
        sa.Column("weight", sa.Double(), nullable=False),
        sa.Column("x", sa.Double(), nullable=False),
        sa.Column("y", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(["round_id"], ["rounds.id"]),
        sa.ForeignKeyConstraint(["sequence_id"], ["sequences.id"]),
        sa.PrimaryKeyConstraint("round_id", "sequence_id"),
    )
    op.create_table(
        "outside_probabilities",
        sa.Column("sequence_id", sa.BigInteger(), nullable=False),
        sa.Column("probabilities", postgresql.ARRAY(sa.Double()), nullable=False),
        sa.ForeignKeyConstraint(["sequence_id"], ["sequences.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("sequence_id"),
    )
    op.create_table(
        "predictions",
        sa.Column("sequence_id", sa.BigInteger(), nullable=False),
        sa.Column("round_id", sa.BigInteger(), nullable=True),
        sa.Column("self_training_id", sa.BigInteger(), nullable=True),
        sa.Column("predicted", sa.Text(), nullable=False),
        sa.Column("label", sa.Text(), nullable=True),
        sa.Column("embedding", sa.LargeBinary(), nullable=False),
        sa.Column("probabilities", postgresql.ARRAY(sa.Double()), nullable=False),
        sa.Column("reference_ids", postgresql.ARRAY(sa.BigInteger()), nullable=False),
        sa.Column("reference_labels", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("reference_similarities", postgresql.ARRAY(sa.Double()), nullable=False),
        sa.Column(
            "channel_probabilities",
            postgresql.ARRAY(sa.Double()),
            server_default="{}",
            nullable=False,
        ),
        sa.ForeignKeyConstraint(["round_id"], ["rounds.id"]),
        sa.ForeignKeyConstraint(["self_training_id"], ["self_trainings.id"]),
        sa.ForeignKeyConstraint(["sequence_id"], ["sequences.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("sequence_id"),
    )
    op.create_index(
        op.f("predictions_round_id_sequence_id_index"), "predictions", ["round_id", "sequence_id"]
    )
    op.create_index(
        op.f("predictions_sequence_id_index"),
        "predictions",
        ["sequence_id"],
        postgresql_include=["predicted", "self_training_id"],
    )
    op.create_table(
        "queue_entries",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("project_id", sa.BigInteger(), nullable=False),
        sa.Column("round_id", sa.BigInteger(), nullable=True),
        sa.Column("sequence_id", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("position", sa.BigInteger(), nullable=False),
        sa.Column("run", sa.BigInteger(), nullable=True),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("rank", sa.BigInteger(), nullable=True),
        sa.Column("label", sa.Text(), nullable=False),
        sa.Column("predicted", sa.Text(), nullable=True),
        sa.Column("suggested", sa.Text(), nullable=True),
        sa.Column("blind", sa.Boolean(), nullable=False),
        sa.Column("raters", sa.BigInteger(), nullable=False),
        sa.Column("adaptive", sa.Boolean(), nullable=False),
        sa.Column("answers_wanted", sa.BigInteger(), nullable=False),
        sa.Column("repeats_id", sa.BigInteger(), nullable=True),
        sa.Column("only_user_id", sa.BigInteger(), nullable=True),
        sa.Column("disputed_by_id", sa.BigInteger(), nullable=True),
        sa.Column("dispute_comment", sa.Text(), nullable=True),
        sa.Column("probabilities", postgresql.ARRAY(sa.Double()), nullable=False),
        sa.Column("reference_ids", postgresql.ARRAY(sa.BigInteger()), nullable=False),
        sa.Column("reference_labels", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("reference_similarities", postgresql.ARRAY(sa.Double()), nullable=False),
        sa.Column(
            "channel_probabilities",
            postgresql.ARRAY(sa.Double()),
            server_default="{}",
            nullable=False,
        ),
        sa.ForeignKeyConstraint(["disputed_by_id"], ["users.id"]),
        sa.ForeignKeyConstraint(["only_user_id"], ["users.id"]),
        sa.ForeignKeyConstraint(["project_id"], ["projects.id"]),
        sa.ForeignKeyConstraint(["round_id"], ["rounds.id"]),
        sa.ForeignKeyConstraint(["sequence_id"], ["sequences.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index(
        op.f("queue_entries_project_id_state_position_index"),
        "queue_entries",
        ["project_id", "state", "position"],
        unique=False,
    )
    op.create_index(
        op.f("queue_entries_round_id_index"), "queue_entries", ["round_id"], unique=False
    )
    op.create_index(
        op.f("queue_entries_sequence_id_index"), "queue_entries", ["sequence_id"], unique=False
    )
    op.create_table(
        "upload_chunks",
        sa.Column("upload_id", sa.BigInteger(), nullable=False),
        sa.Column("first_byte", sa.BigInteger(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["upload_id"], ["uploads.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("upload_id", "first_byte"),
    )
    op.create_table(
        "model_labels",
        sa.Column("event_id", sa.BigInteger(), nullable=False),
        sa.Column("self_training_id", sa.BigInteger(), nullable=False),
        sa.Column("entry_id", sa.BigInteger(), nullable=True),
        sa.Column("sent_as", sa.String(32), nullable=True),
        sa.Column("probabilities", postgresql.ARRAY(sa.Double()), nullable=False),
        sa.Column("reference_ids", postgresql.ARRAY(sa.BigInteger()), nullable=False),
        sa.Column("reference_labels", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("reference_similarities", postgresql.ARRAY(sa.Double()), nullable=False),
        sa.Column(
            "channel_probabilities",
            postgresql.ARRAY(sa.Double()),
            server_default="{}",
            nullable=False,
        ),
        sa.ForeignKeyConstraint(["entry_id"], ["queue_entries.id"]),
        sa.ForeignKeyConstraint(["event_id"], ["label_events.id"]),
        sa.ForeignKeyConstraint(["self_training_id"], ["self_trainings.id"]),
        sa.PrimaryKeyConstraint("event_id"),
    )
    op.create_index(op.f("model_labels_entry_id_index"), "model_labels", ["entry_id"], unique=False)
    op.create_index(
        op.f("model_labels_self_training_id_index"),
        "model_labels",
        ["self_training_id"],
        unique=False,
    )
    op.create_table(
        "reviews",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("entry_id", sa.BigInteger(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("assigned", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.Column("leased_until", sa.DateTime(timezone=True), nullable=True),
        sa.Column("first_answer", sa.Text(), nullable=True),
        sa.Column("answer", sa.Text(), nullable=True),
        sa.Column("event_id", sa.BigInteger(), nullable=True),
        sa.Column("answered_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("answered_with_id", sa.BigInteger(), nullable=True),
        sa.Column("seen", sa.Boolean(), nullable=False),
        sa.Column("unsure", sa.Boolean(), nullable=False),
        sa.Column("comment", sa.Text(), nullable=True),
        sa.Column("seconds", sa.Double(), nullable=True),
        sa.Column("request_keys", postgresql.ARRAY(sa.Text()), server_default="{}", nullable=False),
        sa.ForeignKeyConstraint(["entry_id"], ["queue_entries.id"]),
        sa.ForeignKeyConstraint(["event_id"], ["label_events.id"]),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("entry_id", "user_id"),
    )
    op.create_index(
        op.f("reviews_answered_with_id_index"),
        "reviews",
        ["answered_with_id"],
        postgresql_where="answered_with_id IS NOT NULL",
    )
    op.create_index(
        op.f("label_events_user_id_source_index"), "label_events", ["user_id", "source"]
    )
    op.create_index(op.f("reviews_event_id_index"), "reviews", ["event_id"], unique=False)
    op.create_index(
        op.f("reviews_user_id_state_answered_at_index"),
        "reviews",
        ["user_id", "state", "answered_at"],
        unique=False,
    )
