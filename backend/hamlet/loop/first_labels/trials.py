"""The answers to first-label questions, beside what the model had predicted for them."""

import numpy as np
from sqlalchemy import ColumnElement, exists, select
from sqlalchemy.orm import Session

from hamlet.data.episodes.unreadable import is_readable
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.tables import QueueEntry, Review, ReviewState
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.calibration import Trials

# Older answers tested a model that has since learnt much.
_LATEST_ANSWERS = 300

IS_ANSWERED = (
    exists()
    .where(Review.entry_id == QueueEntry.id, Review.state == ReviewState.ANSWERED)
    .correlate(QueueEntry)
)


def read_trials(session: Session, project: Project, *only: ColumnElement[bool]) -> Trials:
    """The latest answered questions that meet the conditions, judged by their present labels."""
    rows = session.execute(
        select(QueueEntry.probabilities, QueueEntry.predicted, Sequence.label)
        .join(QueueEntry.sequence)
        .where(QueueEntry.project_id == project.id, QueueEntry.label.is_(None), IS_ANSWERED)
        .where(QueueEntry.predicted.is_not(None), is_readable(project), *only)
        .order_by(QueueEntry.id.desc())
        .limit(_LATEST_ANSWERS)
    ).all()
    return Trials(
        predicted=np.array([project.classes.index(row.predicted) for row in rows], dtype=np.int64),
        confidences=np.array([max(row.probabilities) for row in rows], dtype=np.float64),
        right=np.array([row.predicted == row.label for row in rows], dtype=np.bool_),
    )
