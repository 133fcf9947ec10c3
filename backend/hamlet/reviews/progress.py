"""How far an expert has come, and what is left for them."""

from statistics import fmean

from sqlalchemy import func, or_, select
from sqlalchemy.orm import Session

from hamlet.accounts.tables import User
from hamlet.projects.tables import Project
from hamlet.reviews.leases import free_places, holds_place, is_for, is_new_to
from hamlet.reviews.schemas import Progress
from hamlet.reviews.tables import EntryState, QueueEntry, Review, ReviewState
from hamlet.rounds.operations import latest_round

_PACE_REVIEWS = 50
_MIN_PACE_REVIEWS = 3


def read_progress(session: Session, project: Project, user: User) -> Progress:
    round_ = latest_round(session, project)
    in_project = QueueEntry.project_id == project.id
    is_open = QueueEntry.state == EntryState.OPEN
    answered = Review.state == ReviewState.ANSWERED
    own = session.execute(
        select(
            func.count().filter(answered).label("answered"),
            func.count().filter(is_open, Review.state == ReviewState.SKIPPED).label("skipped"),
            func.count().filter(is_open, answered).label("awaiting_others"),
        )
        .join_from(Review, Review.entry)
        .where(Review.user_id == user.id, in_project)
        .where(or_(is_open, QueueEntry.round_id == (round_.id if round_ else None)))
    ).one()
    waiting = select(func.count()).select_from(QueueEntry).where(in_project, is_open, is_for(user))
    # An open entry can only be full if someone holds it, which spares counting places in all.
    held = QueueEntry.id.in_(select(Review.entry_id).where(holds_place(Review)))
    full = waiting.where(held, is_new_to(user), free_places() <= 0)
    n_waiting, held_by_others = session.execute(
        select(waiting.scalar_subquery(), full.scalar_subquery())
    ).one()
    remaining = max(n_waiting - held_by_others - own.skipped - own.awaiting_others, 0)
    pace = _seconds_per_review(session, user)
    return Progress(
        round=round_.number if round_ else None,
        remaining=remaining,
        held_by_others=held_by_others,
        seconds_left=None if pace is None else pace * remaining,
        **own._asdict(),
    )


def _seconds_per_review(session: Session, user: User) -> float | None:
    """Of late. A neighbour answered with its run took no time of its own, and counts so."""
    recent = session.scalars(
        select(Review.seconds)
        .filter_by(user_id=user.id, state=ReviewState.ANSWERED)
        .order_by(Review.answered_at.desc())
        .limit(_PACE_REVIEWS)
    ).all()
    return fmean(spent or 0 for spent in recent) if len(recent) >= _MIN_PACE_REVIEWS else None
