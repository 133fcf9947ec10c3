"""Keep an outside encoder's embeddings, and the model file from which a project starts."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.create_table(
        "embedding_files",
        _key("project_id", "projects.id"),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("width", sa.BigInteger(), nullable=False),
        sa.Column(
            "created_at", sa.DateTime(timezone=True), server_default=sa.func.now(), nullable=False
        ),
    )
    op.create_table(
        "outside_embeddings",
        _key("sequence_id", "sequences.id"),
        sa.Column("embedding", sa.LargeBinary(), nullable=False),
    )
    op.create_table(
        "starting_models",
        _key("project_id", "projects.id"),
        sa.Column("content", sa.LargeBinary(), nullable=False),
    )


def _key(name: str, target: str) -> sa.Column[int]:
    owner = sa.ForeignKey(target, ondelete="CASCADE")
    return sa.Column(name, sa.BigInteger(), owner, primary_key=True)
