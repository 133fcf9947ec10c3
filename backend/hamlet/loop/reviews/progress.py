"""How far an expert has come, and what is left for them."""

from statistics import fmean

from sqlalchemy import bindparam, func, or_, select
from sqlalchemy.orm import Session

from hamlet.loop.reviews.claims import (
    IN_PROJECT,
    IS_FOR_USER,
    IS_HELD,
    IS_NEW_TO_USER,
    IS_OPEN,
    UNCLAIMED_ANSWERS,
    USER_ID,
    parameters_for,
)
from hamlet.loop.reviews.schemas import Progress
from hamlet.loop.reviews.tables import QueueEntry, Review, ReviewState
from hamlet.loop.rounds.operations import latest_round, unfinished_round
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project

_PACE_REVIEWS = 50
_MIN_PACE_REVIEWS = 3


_ANSWERED = Review.state == ReviewState.ANSWERED
_OWN_COUNTS = (
    select(
        func.count().filter(_ANSWERED).label("answered"),
        func.count().filter(IS_OPEN, Review.state == ReviewState.SKIPPED).label("skipped"),
        func.count().filter(IS_OPEN, _ANSWERED).label("awaiting_others"),
    )
    .join_from(Review, Review.entry)
    .where(Review.user_id == USER_ID, IN_PROJECT)
    .where(or_(IS_OPEN, QueueEntry.round_id.is_not_distinct_from(bindparam("round_id"))))
)
_WAITING = select(func.count()).select_from(QueueEntry).where(IN_PROJECT, IS_OPEN, IS_FOR_USER)
# An open entry can only be full if someone holds it, so only those need counting.
_FULL = _WAITING.where(
    QueueEntry.id.in_(select(Review.entry_id).where(IS_HELD)),
    IS_NEW_TO_USER,
    UNCLAIMED_ANSWERS <= 0,
)
_QUEUE_COUNTS = select(_WAITING.scalar_subquery(), _FULL.scalar_subquery())
# A neighbour that was answered with its run took no time of its own.
_RECENT_SECONDS = (
    select(func.coalesce(Review.seconds, 0.0))
    .where(Review.user_id == USER_ID, _ANSWERED)
    .order_by(Review.answered_at.desc())
    .limit(_PACE_REVIEWS)
)


def read_progress(session: Session, project: Project, user: User) -> Progress:
    round_ = latest_round(session, project)
    parameters = parameters_for(project, user) | {"round_id": round_.id if round_ else None}
    own = session.execute(_OWN_COUNTS, parameters).one()
    waiting, held_by_others = session.execute(_QUEUE_COUNTS, parameters).one()
    remaining = max(waiting - held_by_others - own.skipped - own.awaiting_others, 0)
    seconds = session.scalars(_RECENT_SECONDS, parameters).all()
    return Progress(
        round=round_.number if round_ else None,
        task=round_.settings.task if round_ else None,
        preparing=unfinished_round(session, project) is not None,
        remaining=remaining,
        held_by_others=held_by_others,
        seconds_left=fmean(seconds) * remaining if len(seconds) >= _MIN_PACE_REVIEWS else None,
        **own._asdict(),
    )
