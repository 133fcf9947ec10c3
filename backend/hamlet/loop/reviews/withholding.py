"""What a reader may not see yet, so that their answer stays their own."""

from sqlalchemy import ColumnElement, Select, and_, exists, false, func, or_, select

from hamlet.loop.reviews.tables import EntryState, QueueEntry, Review, ReviewState
from hamlet.platform.accounts.tables import Role, User
from hamlet.platform.projects.tables import Project

_Id = int | ColumnElement[int]

_BEING_READ = and_(Review.state == ReviewState.OPEN, Review.leased_until > func.now())


def withheld_sequences(user: User, project: Project) -> Select[int]:
    """The ids of the sequences whose label, history and prediction `user` may not see yet.

    Readers never answer. Admins can export everything, so they are only kept from what they
    are reading themselves.
    """
    sequences = unread_sequences(user.id, project.id)
    if user.role is Role.READER:
        return sequences.where(false())
    if user.role is Role.ADMIN:
        return sequences.where(_has_review(user.id, _BEING_READ))
    return sequences


def unread_sequences(user_id: _Id, project_id: _Id) -> Select[int]:
    """The ids of the sequences that the user may still be asked to read independently."""
    independent = or_(QueueEntry.blind, QueueEntry.raters > 1)
    still_asked = or_(
        QueueEntry.state == EntryState.OPEN,
        # A late answer is recorded, so an entry that others have completed can still get one.
        and_(QueueEntry.state == EntryState.DONE, _has_review(user_id, _BEING_READ)),
    )
    return select(QueueEntry.sequence_id).where(
        QueueEntry.project_id == project_id,
        independent,
        still_asked,
        or_(QueueEntry.only_user_id.is_(None), QueueEntry.only_user_id == user_id),
        ~_has_review(user_id, Review.first_answer.is_not(None)),
    )


def _has_review(user_id: _Id, condition: ColumnElement[bool]) -> ColumnElement[bool]:
    return (
        exists()
        .where(Review.entry_id == QueueEntry.id, Review.user_id == user_id, condition)
        .correlate(QueueEntry)
    )
