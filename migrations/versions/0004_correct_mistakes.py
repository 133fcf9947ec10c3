"""Invitations, archived projects, changed classes, and a key for the audit log's hashes."""

import hmac
import secrets

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0004"
down_revision = "0003"

_NAMES = postgresql.ARRAY(sa.Text())


def upgrade() -> None:
    op.create_table(
        "invitations",
        sa.Column("user_id", sa.BigInteger(), sa.ForeignKey("users.id"), primary_key=True),
        sa.Column("secret_hash", sa.Text(), nullable=False, unique=True),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
    )
    for column in (
        sa.Column("archived", sa.Boolean(), server_default=sa.false(), nullable=False),
        sa.Column("former_names", _NAMES, server_default="{}", nullable=False),
        sa.Column("retired_classes", _NAMES, server_default="{}", nullable=False),
        sa.Column("former_classes", postgresql.JSONB(), server_default="[]", nullable=False),
        sa.Column("vote_slots", _NAMES),
    ):
        op.add_column("projects", column)
    for table in ("rounds", "self_trainings"):
        op.add_column(table, sa.Column("model_classes", _NAMES))
    op.create_table(
        "audit_key",
        sa.Column("id", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("secret", sa.LargeBinary(), nullable=False),
    )
    _key_the_hashes()


def _key_the_hashes() -> None:
    """The codes are gone, so the new hash is made from the old one."""
    connection = op.get_bind()
    plain = connection.scalars(
        sa.text("SELECT DISTINCT patient_hash FROM audit_entries WHERE patient_hash IS NOT NULL")
    ).all()
    # A restore builds empty tables, and brings a key of its own.
    if not plain:
        return
    key = secrets.token_bytes(32)
    connection.execute(sa.text("INSERT INTO audit_key VALUES (1, :key)"), {"key": key})
    op.execute("ALTER TABLE audit_entries DISABLE TRIGGER append_only")
    # The key by which repeated views are known was made from the plain hash too.
    connection.execute(
        sa.text("""
            UPDATE audit_entries SET patient_hash = hashes.keyed, repeat_key = NULL
            FROM unnest(CAST(:plain AS text[]), CAST(:keyed AS text[])) AS hashes (plain, keyed)
            WHERE patient_hash = hashes.plain
        """),
        {"plain": plain, "keyed": [hmac.digest(key, h.encode(), "sha256").hex() for h in plain]},
    )
    op.execute("ALTER TABLE audit_entries ENABLE TRIGGER append_only")
