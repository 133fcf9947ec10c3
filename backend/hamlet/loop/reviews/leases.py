"""Handing entries to experts, each to no more of them than it wants answers."""

from datetime import timedelta
from typing import Any

from sqlalchemy import Integer, Row, Update, bindparam, func, select, update
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session
from sqlalchemy.sql.dml import ReturningInsert

from hamlet.loop.reviews.claims import FREE_ENTRIES, HELD_ENTRIES, NOW, parameters_for
from hamlet.loop.reviews.tables import QueueEntry, Review, ReviewState
from hamlet.platform.accounts.tables import User
from hamlet.platform.database.locks import Lock
from hamlet.platform.database.plans import reuse_plans
from hamlet.platform.projects.tables import Project

LEASE = timedelta(minutes=10)

# Bounds a batch of long runs; the rest of a run that it cuts comes with a later batch.
_MAX_LEASED = 200


def _claiming(**values: Any) -> ReturningInsert[int, int]:
    """Sets `values` on an open review, which it creates if need be."""
    new = insert(Review).values(values)
    return new.on_conflict_do_update(
        index_elements=["entry_id", "user_id"],
        set_={column: new.excluded[column] for column in values},
        where=Review.state == ReviewState.OPEN,
    ).returning(Review.entry_id, Review.id)


_LOCK = select(func.pg_advisory_xact_lock(Lock.QUEUE.value, bindparam("id", type_=Integer)))
_LEASING = _claiming(leased_until=NOW + LEASE)
_ASSIGNING = _claiming(assigned=True)
_FIRST_HELD = HELD_ENTRIES.limit(bindparam("limit"))
_FIRST_FREE = FREE_ENTRIES.limit(bindparam("limit"))


def lock_queue(session: Session, project_id: int) -> None:
    """Wait until no one else is giving out this project's entries, and keep it so until commit.

    Locking the entries instead would turn an expert away while a colleague is being given the
    last entry, although it wants an answer from both.
    """
    session.connection().execute(_LOCK, {"id": project_id})


def lease_reviews(
    session: Session, project: Project, user: User, count: int, *, whole_runs: bool = False
) -> list[int]:
    """Lease `count` entries to `user` if there are as many, and return the reviews' ids in order.

    What the user is reading comes first, then what is assigned to them, then the head of the
    queue. With `whole_runs`, a run of neighbours counts as one and is leased as a whole.
    """
    reuse_plans(session)
    lock_queue(session, project.id)
    while True:
        entry_ids = _choose_entries(session, project, user, count, whole_runs)
        review_ids = _claim(session, _LEASING, user, entry_ids)
        # Fewer means that the user answered one of them meanwhile, in another request.
        if len(review_ids) == len(entry_ids):
            return review_ids


def assign_reviews(session: Session, user: User, entry_ids: list[int]) -> None:
    """Keep these entries for `user` without a time limit. The caller has locked the queue."""
    _claim(session, _ASSIGNING, user, entry_ids)


def release_leases(session: Session, project: Project, user: User) -> None:
    """Return to the queue what the user has not answered, but for what is assigned to them."""
    session.execute(_own_reviews(project, user, ReviewState.OPEN).values(leased_until=None))


def restore_skipped(session: Session, project: Project, user: User) -> None:
    """Let the user be given again what they have skipped."""
    session.execute(_own_reviews(project, user, ReviewState.SKIPPED).values(state=ReviewState.OPEN))


def _claim(
    session: Session, claiming: ReturningInsert[int, int], user: User, entry_ids: list[int]
) -> list[int]:
    if not entry_ids:
        return []
    reviews = [{"entry_id": entry_id, "user_id": user.id} for entry_id in entry_ids]
    review_ids = {row.entry_id: row.id for row in session.connection().execute(claiming, reviews)}
    return [review_ids[entry_id] for entry_id in entry_ids if entry_id in review_ids]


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
    parameters = parameters_for(project, user) | {"limit": _MAX_LEASED if whole_runs else count}
    entries = list(session.connection().execute(_FIRST_HELD, parameters))
    if len(_in_runs(entries, whole_runs)) < count:
        entries += session.connection().execute(_FIRST_FREE, parameters)
    return [entry_id for run in _in_runs(entries, whole_runs)[:count] for entry_id in run]


def _in_runs(entries: list[Row[int, int | None]], whole_runs: bool) -> list[list[int]]:
    runs: dict[tuple[str, int], list[int]] = {}
    for entry_id, run in entries:
        key = ("run", run) if whole_runs and run is not None else ("entry", entry_id)
        runs.setdefault(key, []).append(entry_id)
    return list(runs.values())
