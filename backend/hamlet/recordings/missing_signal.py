"""Recordings that a quick backup has restored without their signal."""

from collections.abc import Collection

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from hamlet.errors import ConflictError
from hamlet.projects.tables import Project
from hamlet.recordings.tables import Recording
from hamlet.sequences.tables import Sequence
from hamlet.tabular.messages import counted

_WITHOUT_SIGNAL = select(Recording.id).where(~Recording.has_signal)


def count_without_signal(session: Session) -> int:
    return session.scalars(_WITHOUT_SIGNAL.with_only_columns(func.count(Recording.id))).one()


def require_signal(
    session: Session, project: Project, sequence_ids: Collection[int] | None = None
) -> None:
    """Refuse, before it begins, work that needs the signal of these sequences, or else of all."""
    missing = _WITHOUT_SIGNAL.where(Recording.project_id == project.id)
    recording_ids = set(session.scalars(missing))
    if recording_ids and sequence_ids is not None:
        rows = select(Sequence.id, Sequence.recording_id).where(Sequence.recording_id.in_(missing))
        wanted = set(sequence_ids)
        recording_ids = {row.recording_id for row in session.execute(rows) if row.id in wanted}
    if recording_ids:
        raise signal_missing(counted(len(recording_ids), "recording"))


def signal_missing(subject: str) -> ConflictError:
    """It names no file, since experts read it too."""
    return ConflictError(
        f"The signal of {subject} is missing, because a quick backup left it out. "
        "An admin restores it by importing the same files again."
    )
