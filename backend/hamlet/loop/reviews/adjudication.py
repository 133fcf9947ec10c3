"""An admin's decision on a sequence, which stands above the votes until it is undone."""

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from hamlet.data.labels.history import NewEvent, append_events, lock_sequences
from hamlet.data.labels.schemas import NewLabel
from hamlet.data.labels.tables import Source
from hamlet.data.labels.votes import Vote, read_ballots
from hamlet.loop.reviews.relabelling import is_repeat, lock_history
from hamlet.loop.reviews.tables import IS_OPEN_DISPUTE, EntryState, QueueEntry
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project


def decide(session: Session, project: Project, user: User, sequence_id: int, new: NewLabel) -> None:
    """Set the label, in place of any earlier decision, and take its dispute out of the queue."""
    # First, because an answer too locks the entry before the sequence.
    session.execute(
        update(QueueEntry)
        .filter_by(project_id=project.id, sequence_id=sequence_id)
        .where(IS_OPEN_DISPUTE)
        .values(state=EntryState.CLOSED)
    )
    if is_repeat(lock_history(session, project, user, sequence_id), Source.ADJUDICATION, new):
        return
    earlier = _decision(session, project, sequence_id)
    event = NewEvent(
        sequence_id,
        Source.ADJUDICATION,
        new.label,
        user.id,
        withdraws_id=earlier.event_id if earlier else None,
        comment=new.comment or None,
    )
    append_events(session, project, [event])


def undo_decision(session: Session, project: Project, user: User, sequence_id: int) -> None:
    """Let the votes set the label again, and reopen the dispute that the decision closed."""
    last_entry = session.scalar(
        select(QueueEntry)
        .filter_by(project_id=project.id, sequence_id=sequence_id)
        .order_by(QueueEntry.id.desc())
        .limit(1)
        .with_for_update(key_share=True)
    )
    lock_sequences(session, project, [sequence_id])
    decision = _decision(session, project, sequence_id)
    if decision is None:
        return
    undo = NewEvent(sequence_id, Source.UNDO, decision.label, user.id, decision.event_id)
    append_events(session, project, [undo])
    if last_entry and last_entry.disputed_by_id and last_entry.state is EntryState.CLOSED:
        last_entry.state = EntryState.OPEN


def _decision(session: Session, project: Project, sequence_id: int) -> Vote | None:
    ballot = next(read_ballots(session, project, [sequence_id]), None)
    return ballot.decision if ballot else None
