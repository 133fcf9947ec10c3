"""Sending a doubted reference to review."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError
from hamlet.data.sequences.finding import get_sequence
from hamlet.loop.reviews.claims import IS_FOR_USER, parameters_for
from hamlet.loop.reviews.leases import lock_queue
from hamlet.loop.reviews.queue import opinion_columns
from hamlet.loop.reviews.schemas import NewDispute
from hamlet.loop.reviews.tables import EntryKind, EntryState, QueueEntry
from hamlet.loop.rounds.operations import latest_round
from hamlet.loop.rounds.tables import Prediction
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project

# A round's entries count from 1.
_HEAD_OF_QUEUE = 0


def dispute_sequence(session: Session, project: Project, user: User, dispute: NewDispute) -> None:
    """Put the sequence at the head of the queue or, if it is waiting there, mark it as disputed.

    An expert's dispute counts once a round, so that a delayed duplicate cannot reopen it.
    """
    lock_queue(session, project.id)
    sequence = get_sequence(session, project, dispute.sequence_id)
    if sequence.label is None:
        raise ConflictError(f"Sequence {sequence.id} has no label to dispute. Label it instead.")
    round_ = latest_round(session, project)
    round_id = round_.id if round_ else None
    entries = session.scalars(
        select(QueueEntry).filter_by(sequence_id=sequence.id).where(IS_FOR_USER),
        parameters_for(project, user),
    ).all()
    if any((entry.disputed_by_id, entry.round_id) == (user.id, round_id) for entry in entries):
        return
    entry = next((entry for entry in entries if entry.state is EntryState.OPEN), None)
    if entry is None:
        entry = QueueEntry(
            project_id=project.id,
            round_id=round_id,
            sequence_id=sequence.id,
            kind=EntryKind.DISPUTE,
            position=_HEAD_OF_QUEUE,
            label=sequence.label,
            **opinion_columns(None, session.get(Prediction, sequence.id)),
        )
        session.add(entry)
    if entry.disputed_by_id is None:
        entry.disputed_by_id, entry.dispute_comment = user.id, dispute.comment or None
