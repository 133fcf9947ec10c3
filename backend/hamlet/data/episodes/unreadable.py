"""Keeping unreadable stretches out of training and out of the figures."""

from sqlalchemy import ColumnElement, SQLColumnExpression, exists, select, true
from sqlalchemy.orm import Session

from hamlet.data.episodes.tables import Episode
from hamlet.data.labels.votes import any_of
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


def is_readable_id(
    session: Session, project: Project, sequence_id: SQLColumnExpression[int]
) -> ColumnElement[bool]:
    """The same, for a query that does not read `Sequence` itself.

    The few recordings with a mark are looked up first, or Postgres would scan every sequence.
    """
    marked = select(Episode.recording_id).where(Episode.standing, Episode.label.is_(None))
    if not (recording_ids := set(session.scalars(marked))):
        return true()
    unreadable = select(Sequence.id).where(
        Sequence.project_id == project.id,
        Sequence.recording_id == any_of(recording_ids),
        ~is_readable(project),
    )
    return sequence_id.not_in(unreadable.correlate(None))
