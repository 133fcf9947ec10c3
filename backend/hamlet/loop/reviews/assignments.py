"""Who has which work, and moving it between the queue and the experts."""

from sqlalchemy import ColumnElement, and_, exists, func, or_, select, update
from sqlalchemy.orm import Session

from hamlet.base.errors import InvalidInputError
from hamlet.data.labels.votes import any_of
from hamlet.data.sequences.schemas import SequenceOut
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.admin_schemas import ExpertLoad, SkipComment, Transfer, Workload
from hamlet.loop.reviews.claims import (
    FREE_ENTRIES,
    HELD_ENTRIES,
    IS_HELD,
    IS_NEW_TO_USER,
    IS_OPEN,
    UNCLAIMED_ANSWERS,
    parameters_for,
)
from hamlet.loop.reviews.leases import assign_reviews, lock_queue
from hamlet.loop.reviews.queue import IS_OF_A_ROUND
from hamlet.loop.reviews.tables import QueueEntry, Review, ReviewState
from hamlet.loop.reviews.withholding import is_shown
from hamlet.loop.rounds.operations import latest_round
from hamlet.platform.accounts.tables import Role, User
from hamlet.platform.accounts.users import get_user
from hamlet.platform.projects.tables import Membership, Project

_MOST_SKIP_COMMENTS = 50


def read_workload(session: Session, project: Project, user: User) -> Workload:
    """A row for everyone who can review here, or who could and has left work or answers."""
    round_ = latest_round(session, project)
    held = and_(IS_OPEN, IS_HELD)
    counts = {
        "answered": func.count().filter(Review.state == ReviewState.ANSWERED),
        "assigned": func.count().filter(held, Review.assigned),
        "reading": func.count().filter(held, ~Review.assigned),
        "skipped": func.count().filter(IS_OPEN, Review.state == ReviewState.SKIPPED),
    }
    loads = (
        select(Review.user_id, *(count.label(name) for name, count in counts.items()))
        .join(Review.entry)
        .where(QueueEntry.project_id == project.id)
        .where(or_(IS_OPEN, QueueEntry.round_id == (round_.id if round_ else None)))
        .group_by(Review.user_id)
        .subquery()
    )
    experts = session.execute(
        select(User.name, _can_review(project).label("can_review"))
        .add_columns(*(func.coalesce(loads.c[name], 0).label(name) for name in counts))
        .outerjoin(loads, loads.c.user_id == User.id)
        .where(or_(_can_review(project), loads.c.user_id.is_not(None)))
        .order_by(User.role == Role.ADMIN, func.lower(User.name))
    ).all()
    unassigned = session.scalar(
        select(func.sum(func.greatest(UNCLAIMED_ANSWERS, 0)))
        .select_from(QueueEntry)
        .where(QueueEntry.project_id == project.id, IS_OPEN)
    )
    return Workload(
        round=round_.number if round_ else None,
        unassigned=unassigned or 0,
        unanswered_flags=count_unanswered_flags(session, project),
        experts=[ExpertLoad.model_validate(row) for row in experts],
        skip_comments=_skip_comments(session, project, user),
    )


def count_unanswered_flags(session: Session, project: Project) -> int:
    """The flags and controls that still lack an answer. A new round takes them off the queue."""
    unanswered = select(func.count()).where(
        QueueEntry.project_id == project.id, IS_OPEN, IS_OF_A_ROUND
    )
    return session.scalars(unanswered).one()


def _skip_comments(session: Session, project: Project, user: User) -> list[SkipComment]:
    """A comment could sway a reading, so those on the user's withheld sequences are left out."""
    rows = session.execute(
        select(Sequence, User.name, Review.comment)
        .join_from(Review, Review.entry)
        .join(QueueEntry.sequence)
        .join(User, User.id == Review.user_id)
        .where(QueueEntry.project_id == project.id, Review.state == ReviewState.SKIPPED)
        .where(Review.comment.is_not(None), is_shown(user, project))
        .order_by(Review.id.desc())
        .limit(_MOST_SKIP_COMMENTS)
    )
    return [
        SkipComment(sequence=SequenceOut.of(sequence, project), user=name, comment=comment)
        for sequence, name, comment in rows
        if comment
    ]


def transfer_work(session: Session, project: Project, transfer: Transfer) -> int:
    """Move reviews from the queue or an expert to another expert or the queue; returns how many.

    An assigned review has no time limit. Taking one away does not refuse its late answer.
    """
    names = (transfer.from_user, transfer.to_user)
    giver, receiver = (None if name is None else get_user(session, name) for name in names)
    if giver is receiver:
        raise InvalidInputError("Name an expert to give work to, one to take it from, or both.")
    if receiver and not session.scalar(select(_can_review(project)).where(User.id == receiver.id)):
        raise InvalidInputError(
            f"{receiver.name} cannot review in {project.name}. "
            "Choose an admin, or an active expert who is a member."
        )
    lock_queue(session, project.id)
    entry_ids = _take_from(session, project, giver, receiver, transfer.count) if giver else []
    if receiver:
        if giver is None:
            free = session.scalars(
                FREE_ENTRIES.limit(transfer.count), parameters_for(project, receiver)
            )
            entry_ids = list(free)
        assign_reviews(session, receiver, entry_ids)
    return len(entry_ids)


def _take_from(
    session: Session, project: Project, giver: User, receiver: User | None, count: int | None
) -> list[int]:
    """Free the entries that the giver would reach last, and return their ids."""
    entry_ids = list(session.scalars(HELD_ENTRIES, parameters_for(project, giver)))
    if receiver:
        new = select(QueueEntry.id).where(QueueEntry.id == any_of(entry_ids), IS_NEW_TO_USER)
        movable = set(session.scalars(new, parameters_for(project, receiver)))
        entry_ids = [entry_id for entry_id in entry_ids if entry_id in movable]
    entry_ids = entry_ids[-count:] if count else entry_ids
    freed = set(
        session.scalars(
            update(Review)
            .filter_by(user_id=giver.id, state=ReviewState.OPEN)
            .where(Review.entry_id == any_of(entry_ids))
            .values(assigned=False, leased_until=None)
            .returning(Review.entry_id)
        )
    )
    return [entry_id for entry_id in entry_ids if entry_id in freed]


def _can_review(project: Project) -> ColumnElement[bool]:
    member = exists().where(Membership.project_id == project.id, Membership.user_id == User.id)
    return and_(User.active, or_(User.role == Role.ADMIN, and_(User.role == Role.EXPERT, member)))
