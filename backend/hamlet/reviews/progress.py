"""How far an expert has come, and what is left for them."""

from statistics import fmean

from sqlalchemy import and_, func, or_, select
from sqlalchemy.orm import Session

from hamlet.accounts.tables import User
from hamlet.projects.tables import Project
from hamlet.reviews.leases import free_places, holds_place, is_for
from hamlet.reviews.schemas import Progress
from hamlet.reviews.tables import EntryState, QueueEntry, Review, ReviewState
from hamlet.rounds.operations import latest_round

_PACE_REVIEWS = 50
_MIN_PACE_REVIEWS = 3


def read_progress(session: Session, project: Project, user: User) -> Progress:
    round_ = latest_round(session, project)
    is_open = QueueEntry.state == EntryState.OPEN
    answered = Review.state == ReviewState.ANSWERED
    undecided = and_(is_open, or_(Review.id.is_(None), Review.state == ReviewState.OPEN))
    counts = session.execute(
        select(
            func.count().filter(answered).label("answered"),
            func.count().filter(undecided).label("undecided"),
            func.count()
            .filter(undecided, or_(holds_place(Review), free_places() > 0))
            .label("remaining"),
            func.count().filter(is_open, Review.state == ReviewState.SKIPPED).label("skipped"),
            func.count().filter(is_open, answered).label("awaiting_others"),
        )
        .select_from(QueueEntry)
        .outerjoin(Review, and_(Review.entry_id == QueueEntry.id, Review.user_id == user.id))
        .where(QueueEntry.project_id == project.id, is_for(user))
        .where(or_(is_open, QueueEntry.round_id == (round_.id if round_ else None)))
    ).one()
    pace = _seconds_per_review(session, user)
    return Progress(
        round=round_.number if round_ else None,
        answered=counts.answered,
        remaining=counts.remaining,
        skipped=counts.skipped,
        held_by_others=counts.undecided - counts.remaining,
        awaiting_others=counts.awaiting_others,
        seconds_left=None if pace is None else pace * counts.remaining,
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
