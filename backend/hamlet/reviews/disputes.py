"""Sending a doubted reference to review."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.accounts.tables import User
from hamlet.errors import ConflictError
from hamlet.labels.history import lock_sequences
from hamlet.projects.tables import Project
from hamlet.reviews.queue import opinion_columns
from hamlet.reviews.schemas import NewDispute
from hamlet.reviews.tables import EntryKind, EntryState, QueueEntry
from hamlet.rounds.operations import latest_round
from hamlet.rounds.tables import Prediction

# A round's entries count from 1.
_HEAD_OF_QUEUE = 0


def dispute_sequence(session: Session, project: Project, user: User, dispute: NewDispute) -> None:
    """Put the sequence at the head of the queue, unless it is waiting there already.

    An expert's dispute counts once a round, so that a delayed duplicate cannot reopen it.
    """
    label = lock_sequences(session, project, [dispute.sequence_id])[dispute.sequence_id]
    if label is None:
        raise ConflictError(f"Sequence {dispute.sequence_id} has no label to dispute. Label it.")
    round_ = latest_round(session, project)
    round_id = round_.id if round_ else None
    earlier = session.scalars(select(QueueEntry).filter_by(sequence_id=dispute.sequence_id))
    if any(
        (entry.state is EntryState.OPEN and entry.kind in (EntryKind.DISPUTE, EntryKind.FLAG))
        or (entry.disputed_by_id, entry.round_id) == (user.id, round_id)
        for entry in earlier
    ):
        return
    session.add(
        QueueEntry(
            project_id=project.id,
            round_id=round_id,
            sequence_id=dispute.sequence_id,
            kind=EntryKind.DISPUTE,
            position=_HEAD_OF_QUEUE,
            label=label,
            disputed_by_id=user.id,
            dispute_comment=dispute.comment or None,
            **opinion_columns(None, session.get(Prediction, dispute.sequence_id)),
        )
    )
