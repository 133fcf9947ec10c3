"""Labelling a sequence outside the queue."""

from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError, ForbiddenError, NotFoundError
from hamlet.data.labels.history import NewEvent, append_events, lock_sequences
from hamlet.data.labels.schemas import HistoryOut, NewLabel
from hamlet.data.labels.tables import LabelEvent, Source
from hamlet.loop.reviews.reading import read_history
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project


def add_label(
    session: Session, project: Project, user: User, sequence_id: int, new: NewLabel
) -> None:
    """Add the user's vote for any sequence."""
    if not is_repeat(lock_history(session, project, user, sequence_id), Source.RELABEL, new):
        comment = new.comment or None
        event = NewEvent(sequence_id, Source.RELABEL, new.label, user.id, comment=comment)
        append_events(session, project, [event])


def undo_event(session: Session, project: Project, user: User, event_id: int) -> int:
    """Take back a label that the user gave outside the queue. Returns the sequence's id."""
    event = session.get(LabelEvent, event_id)
    if event is None or event.project_id != project.id:
        raise NotFoundError(f"{project.name} has no label event {event_id}.")
    if event.source is not Source.RELABEL or event.user_id != user.id:
        raise ForbiddenError(
            "Only a label that you gave outside the queue can be undone here. "
            "Undo an answer or a decision where it was made, or give the sequence a new label."
        )
    label = project.class_of_event(event.id, event.label)
    undo = NewEvent(event.sequence_id, Source.UNDO, label, user.id, withdraws_id=event.id)
    append_events(session, project, [undo])
    return event.sequence_id


def lock_history(session: Session, project: Project, user: User, sequence_id: int) -> HistoryOut:
    """The history of a sequence that `user` is about to add to, if they may."""
    lock_sequences(session, project, [sequence_id])
    history = read_history(session, project, user, sequence_id)
    if history.withheld:
        raise ConflictError(
            f"Sequence {sequence_id} awaits an independent reading. Answer it on the review page, "
            "or revise your answer there."
        )
    return history


def is_repeat(history: HistoryOut, source: Source, new: NewLabel) -> bool:
    """Whether the history already ends with this very label, from the same user."""
    return any(
        last.own
        and (last.source, last.label) == (source, new.label)
        and last.comment == (new.comment or None)
        for last in history.events[:1]
    )
