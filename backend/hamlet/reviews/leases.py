"""Handing entries to experts, each to no more of them than it wants answers."""

from datetime import timedelta
from typing import Any

from sqlalchemy import ColumnElement, Row, Select, Update, and_, exists, func, or_, select, update
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session, aliased

from hamlet.accounts.tables import User
from hamlet.database.locks import Lock
from hamlet.projects.tables import Project
from hamlet.reviews.tables import EntryState, QueueEntry, Review, ReviewState

LEASE = timedelta(minutes=10)

# Bounds a batch of long runs; the rest of a run that it cuts comes with a later batch.
_MAX_LEASED = 200


def lock_queue(session: Session, project_id: int) -> None:
    """Wait until no one else is giving out this project's entries, and keep it so until commit.

    Locking the entries instead would turn an expert away while a colleague is being given the
    last entry, although it wants an answer from both.
    """
    session.execute(select(func.pg_advisory_xact_lock(Lock.QUEUE.value, project_id)))


def holds_place(review: type[Review]) -> ColumnElement[bool]:
    """Whether a review is unanswered, yet counts towards its entry's answers."""
    leased = review.leased_until > func.now()
    return and_(review.state == ReviewState.OPEN, or_(review.assigned, leased))


def free_places() -> ColumnElement[int]:
    """How many more answers a queue entry wants than it has been given or promised."""
    other = aliased(Review)
    taken = (
        select(func.count())
        .where(other.entry_id == QueueEntry.id)
        .where(or_(other.state == ReviewState.ANSWERED, holds_place(other)))
        .correlate(QueueEntry)
    )
    return QueueEntry.answers_wanted - taken.scalar_subquery()


def is_for(user: User) -> ColumnElement[bool]:
    return or_(QueueEntry.only_user_id.is_(None), QueueEntry.only_user_id == user.id)


def is_new_to(user: User) -> ColumnElement[bool]:
    """Whether a queue entry is one that `user` may read and has not answered, skipped or got."""
    own = aliased(Review)
    dealt_with = exists().where(
        own.entry_id == QueueEntry.id,
        own.user_id == user.id,
        or_(own.state != ReviewState.OPEN, holds_place(own)),
    )
    return and_(is_for(user), ~dealt_with)


def free_entries(project: Project, user: User) -> Select[int, int | None]:
    """The id and run of each entry that could be given to `user` now, in the queue's order."""
    return (
        select(QueueEntry.id, QueueEntry.run)
        .filter_by(project_id=project.id, state=EntryState.OPEN)
        .where(is_new_to(user), free_places() > 0)
        .order_by(QueueEntry.position)
    )


def held_entries(project: Project, user: User) -> Select[int, int | None]:
    """Likewise for those that `user` holds: first what they are reading, then what is assigned."""
    return (
        select(QueueEntry.id, QueueEntry.run)
        .filter_by(project_id=project.id, state=EntryState.OPEN)
        .join(Review, Review.entry_id == QueueEntry.id)
        .where(Review.user_id == user.id, holds_place(Review))
        .order_by(Review.leased_until.is_(None), Review.id)
    )


def lease_reviews(
    session: Session, project: Project, user: User, count: int, *, whole_runs: bool = False
) -> list[int]:
    """Lease `count` entries to `user` if there are as many, and return the reviews' ids in order.

    What the user is reading comes first, then what is assigned to them, then the head of the
    queue. With `whole_runs`, a run of neighbours counts as one and is leased as a whole.
    """
    lock_queue(session, project.id)
    while True:
        entry_ids = _choose_entries(session, project, user, count, whole_runs)
        review_ids = place_reviews(session, user, entry_ids, leased_until=func.now() + LEASE)
        # Fewer means that the user answered one of them meanwhile, in another request.
        if len(review_ids) == len(entry_ids):
            return review_ids


def place_reviews(session: Session, user: User, entry_ids: list[int], **values: Any) -> list[int]:
    """Set `values` on the user's open reviews of these entries, creating the missing ones."""
    if not entry_ids:
        return []
    new = insert(Review).values(user_id=user.id, **values)
    rows = session.connection().execute(
        new.on_conflict_do_update(
            index_elements=["entry_id", "user_id"],
            set_={column: new.excluded[column] for column in values},
            where=Review.state == ReviewState.OPEN,
        ).returning(Review.entry_id, Review.id),
        [{"entry_id": entry_id} for entry_id in entry_ids],
    )
    review_ids = {row.entry_id: row.id for row in rows}
    return [review_ids[entry_id] for entry_id in entry_ids if entry_id in review_ids]


def release_leases(session: Session, project: Project, user: User) -> None:
    """Return to the queue what the user has not answered, but for what is assigned to them."""
    session.execute(_own_reviews(project, user, ReviewState.OPEN).values(leased_until=None))


def restore_skipped(session: Session, project: Project, user: User) -> None:
    """Let the user be given again what they have skipped."""
    session.execute(_own_reviews(project, user, ReviewState.SKIPPED).values(state=ReviewState.OPEN))


def _own_reviews(project: Project, user: User, state: ReviewState) -> Update:
    return update(Review).where(
        Review.user_id == user.id,
        Review.state == state,
        Review.entry_id == QueueEntry.id,
        QueueEntry.project_id == project.id,
    )


def _choose_entries(
    session: Session, project: Project, user: User, count: int, whole_runs: bool
) -> list[int]:
    limit = _MAX_LEASED if whole_runs else count
    entries = list(session.execute(held_entries(project, user).limit(limit)))
    if len(_in_runs(entries, whole_runs)) < count:
        entries += session.execute(free_entries(project, user).limit(limit))
    return [entry_id for run in _in_runs(entries, whole_runs)[:count] for entry_id in run]


def _in_runs(entries: list[Row[int, int | None]], whole_runs: bool) -> list[list[int]]:
    runs: dict[tuple[str, int], list[int]] = {}
    for entry_id, run in entries:
        key = ("run", run) if whole_runs and run is not None else ("entry", entry_id)
        runs.setdefault(key, []).append(entry_id)
    return list(runs.values())
