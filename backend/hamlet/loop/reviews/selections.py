"""Sending sequences that an admin has selected to review."""

from pydantic import Field
from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from hamlet.base.schema import Input, RowId, Schema
from hamlet.data.labels.votes import any_of
from hamlet.data.sequences.finding import sequence_missing
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.leases import lock_queue
from hamlet.loop.reviews.queue import opinion_columns
from hamlet.loop.reviews.tables import EntryKind, EntryState, QueueEntry
from hamlet.loop.rounds.operations import latest_round
from hamlet.loop.rounds.tables import Prediction
from hamlet.platform.projects.tables import Project

# A round's entries count from 1.
_HEAD_OF_QUEUE = 0


class Selection(Input):
    sequence_ids: list[RowId] = Field(min_length=1, max_length=5000)


class QueuedSelection(Schema):
    queued: int
    already_waiting: int


def queue_selection(session: Session, project: Project, selection: Selection) -> QueuedSelection:
    """Put them ahead of the flags, for one rater each. One that waits already stays as it is."""
    lock_queue(session, project.id)
    waiting = exists().where(
        QueueEntry.sequence_id == Sequence.id, QueueEntry.state == EntryState.OPEN
    )
    rows = session.execute(
        select(Sequence.id, Sequence.label, Prediction, waiting.label("waits"))
        .outerjoin_from(Sequence, Prediction)
        .where(Sequence.project_id == project.id, Sequence.id == any_of(selection.sequence_ids))
        .order_by(Sequence.id)
    ).all()
    if unknown := set(selection.sequence_ids) - {row.id for row in rows}:
        raise sequence_missing(project, min(unknown))
    round_ = latest_round(session, project)
    entries = [
        QueueEntry(
            project_id=project.id,
            round_id=round_.id if round_ else None,
            sequence_id=row.id,
            kind=EntryKind.SELECTED,
            position=_HEAD_OF_QUEUE,
            label=row.label,
            **opinion_columns(None, row.Prediction),
        )
        for row in rows
        if not row.waits
    ]
    session.add_all(entries)
    return QueuedSelection(queued=len(entries), already_waiting=len(rows) - len(entries))
