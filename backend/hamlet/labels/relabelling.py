"""Labelling a sequence outside the queue, as an expert or as an adjudicator."""

from sqlalchemy.orm import Session

from hamlet.accounts.permissions import Action, require
from hamlet.accounts.tables import User
from hamlet.errors import ConflictError, ForbiddenError, NotFoundError
from hamlet.labels.history import NewEvent, append_events, lock_sequences
from hamlet.labels.reading import read_history
from hamlet.labels.schemas import NewLabel
from hamlet.labels.tables import LabelEvent, Source
from hamlet.projects.tables import Project


def add_label(
    session: Session, project: Project, user: User, sequence_id: int, new: NewLabel, source: Source
) -> None:
    """Add the user's label, unless it is the very one that the history ends with."""
    lock_sequences(session, project, [sequence_id])
    history = read_history(session, project, user, sequence_id)
    if history.withheld:
        raise ConflictError(
            f"Sequence {sequence_id} awaits an independent reading. Answer it on the review page."
        )
    comment = new.comment or None
    last = history.events[0] if history.events else None
    if (
        last
        and last.own
        and (last.source, last.label, last.comment) == (source, new.label, comment)
    ):
        return
    event = NewEvent(sequence_id, source, new.label, user.id, comment=comment)
    append_events(session, project, [event])


def undo_event(session: Session, project: Project, user: User, event_id: int) -> int:
    """Take back one's own label, or as an admin any decision. Returns the sequence's id."""
    event = session.get(LabelEvent, event_id)
    if event is None or event.project_id != project.id:
        raise NotFoundError(f"{project.name} has no label event {event_id}.")
    if event.source is Source.ADJUDICATION:
        require(session, user, Action.MANAGE, project)
    elif event.source is not Source.RELABEL or event.user_id != user.id:
        raise ForbiddenError(
            "Only a label that you gave outside the queue can be undone here. "
            "Undo an answer through its review, or give the sequence a new label."
        )
    undo = NewEvent(event.sequence_id, Source.UNDO, event.label, user.id, withdraws_id=event.id)
    append_events(session, project, [undo])
    return event.sequence_id
