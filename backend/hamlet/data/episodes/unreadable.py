"""Keeping unreadable stretches out of training and out of the figures."""

from sqlalchemy import ColumnElement, Select, exists, select

from hamlet.data.episodes.tables import Episode
from hamlet.data.sequences.tables import Sequence
from hamlet.platform.projects.tables import Project


def is_readable(project: Project) -> ColumnElement[bool]:
    """A condition on `Sequence`: no part of it lies in a stretch that is marked unreadable."""
    return ~(
        exists()
        .where(
            Episode.standing,
            Episode.label.is_(None),
            Episode.recording_id == Sequence.recording_id,
            Episode.start_sample < Sequence.start_sample + project.window_samples,
            Episode.stop_sample > Sequence.start_sample,
        )
        .correlate_except(Episode)
    )


def unreadable_sequences(project: Project) -> Select[int]:
    """Their ids, for a query that does not read `Sequence` itself."""
    unreadable = select(Sequence.id).where(Sequence.project_id == project.id, ~is_readable(project))
    return unreadable.correlate(None)
