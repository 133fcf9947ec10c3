"""Sequences to practise on. Nothing is recorded, so practice can change no label or figure."""

import random

from sqlalchemy import func, select
from sqlalchemy.orm import Session, joinedload

from hamlet.data.episodes.unreadable import is_readable_id
from hamlet.data.labels.tables import Consensus
from hamlet.data.labels.votes import count_votes, read_ballots
from hamlet.data.sequences.schemas import SequenceOut
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.controls import SETTLED_STATES
from hamlet.loop.reviews.schemas import PracticeItem
from hamlet.loop.reviews.tables import EntryState, QueueEntry
from hamlet.loop.reviews.withholding import unread_sequences
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project

# Large enough to hold a few of a rare class.
_POOL = 3000


def draw_practice(session: Session, project: Project, user: User, count: int) -> list[PracticeItem]:
    """Agreed or adjudicated sequences at random, as evenly over the classes as they allow."""
    queued = select(QueueEntry.sequence_id).filter_by(project_id=project.id, state=EntryState.OPEN)
    unread = unread_sequences(user.id, project.id)
    pool = (
        select(Consensus.sequence_id)
        .where(Consensus.project_id == project.id, Consensus.state.in_(SETTLED_STATES))
        .where(Consensus.sequence_id.not_in(queued.union_all(unread)))
        .where(is_readable_id(session, project, Consensus.sequence_id))
        .order_by(func.random())
        .limit(_POOL)
    )
    turn = func.row_number().over(partition_by=Sequence.label, order_by=func.random())
    drawn = (
        select(Sequence.id).where(Sequence.id.in_(pool)).order_by(turn, func.random()).limit(count)
    )
    query = select(Sequence).options(joinedload(Sequence.recording)).where(Sequence.id.in_(drawn))
    sequences = {sequence.id: sequence for sequence in session.scalars(query)}
    items = [
        PracticeItem(
            sequence=SequenceOut.of(sequences[ballot.sequence_id], project),
            label=label,
            votes=count_votes(ballot.votes),
            adjudicated=ballot.decision is not None,
        )
        for ballot in read_ballots(session, project, sequences.keys())
        if (label := sequences[ballot.sequence_id].label)
    ]
    return random.sample(items, len(items))
