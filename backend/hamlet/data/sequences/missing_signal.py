"""Sequences whose recording a quick backup has restored without its signal."""

from collections.abc import Collection

from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.base.messages import counted
from hamlet.data.recordings.missing_signal import WITHOUT_SIGNAL, signal_missing
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.platform.projects.tables import Project


def require_signal(
    session: Session, project: Project, sequence_ids: Collection[int] | None = None
) -> None:
    """Refuse, before it begins, work that needs the signal of these sequences, or else of all."""
    missing = WITHOUT_SIGNAL.where(Recording.project_id == project.id)
    recording_ids = set(session.scalars(missing))
    if recording_ids and sequence_ids is not None:
        rows = select(Sequence.id, Sequence.recording_id).where(Sequence.recording_id.in_(missing))
        wanted = set(sequence_ids)
        recording_ids = {row.recording_id for row in session.execute(rows) if row.id in wanted}
    if recording_ids:
        raise signal_missing(counted(len(recording_ids), "recording"))
