"""What lets an export be repeated or continued: snapshots and cursors."""

from sqlalchemy import Boolean, CheckConstraint, ForeignKey, UniqueConstraint
from sqlalchemy.dialects.postgresql import ARRAY, INT8MULTIRANGE, Range
from sqlalchemy.orm import Mapped, mapped_column

from hamlet.platform.database.base import Base, CreatedAt, Id


class Snapshot(Base):
    """The labels at one moment: when someone named it, or when a round started."""

    __tablename__ = "snapshots"
    __table_args__ = (
        UniqueConstraint("project_id", "name"),
        UniqueConstraint("project_id", "round_number"),
        CheckConstraint("(name IS NULL) <> (round_number IS NULL)", name="snapshots_origin_check"),
    )

    id: Mapped[Id]
    project_id: Mapped[int] = mapped_column(ForeignKey("projects.id"))
    name: Mapped[str | None]
    round_number: Mapped[int | None]
    created_at: Mapped[CreatedAt]


class SnapshotPart(Base):
    """One recording's labelled sequences in a snapshot. It goes when the recording is erased."""

    __tablename__ = "snapshot_parts"

    snapshot_id: Mapped[int] = mapped_column(ForeignKey("snapshots.id"), primary_key=True)
    recording_id: Mapped[int] = mapped_column(
        ForeignKey("recordings.id", ondelete="CASCADE"), primary_key=True, index=True
    )
    # As it was then: a placeholder may be given a real code later.
    patient_code: Mapped[str]
    # Parallel arrays, which Postgres compresses to a few bytes a sequence.
    sequence_ids: Mapped[list[int]]
    start_samples: Mapped[list[int]]
    labels: Mapped[list[str]]
    first_labels: Mapped[list[str]]
    reviewed: Mapped[list[bool]] = mapped_column(ARRAY(Boolean))


class Cursor(Base):
    """What had been committed when an export was asked for."""

    __tablename__ = "export_cursors"

    project_id: Mapped[int] = mapped_column(ForeignKey("projects.id"), primary_key=True)
    token: Mapped[str] = mapped_column(primary_key=True)
    # Ids are drawn before the commit, so a highest id would miss an event that commits late. This
    # is the exact set, over all projects because that leaves the fewest ranges.
    event_ids: Mapped[list[Range[int]]] = mapped_column(INT8MULTIRANGE)
    # Naming a recording's real patient changes its rows, but is no event.
    placeholder_recording_ids: Mapped[list[int]]
