"""Find a round's controls and its open blind entries without reading all of its entries."""

from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    for columns in (["round_id", "kind"], ["round_id", "state", "blind"]):
        op.create_index(f"queue_entries_{'_'.join(columns)}_index", "queue_entries", columns)
    op.drop_index("queue_entries_round_id_index", "queue_entries")
