"""Who has a place in which queue entry, as parts of queries.

Building such a query takes longer than running it, so those behind every answer are built once
and take the project and the user as parameters: execute them with `about(project, user)`.
"""

from sqlalchemy import BigInteger, ColumnElement, and_, bindparam, exists, func, or_, select
from sqlalchemy.orm import aliased

from hamlet.loop.reviews.tables import EntryState, QueueEntry, Review, ReviewState
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project

PROJECT_ID = bindparam("the_project_id", type_=BigInteger)
USER_ID = bindparam("the_user_id", type_=BigInteger)

# Not `now()`, which is from before the wait for the queue's lock: by that clock an expert could
# renew a lease that has run out and gone to a colleague.
NOW = func.statement_timestamp()


def about(project: Project, user: User) -> dict[str, int]:
    return {PROJECT_ID.key: project.id, USER_ID.key: user.id}


def _holds_place(review: type[Review]) -> ColumnElement[bool]:
    return and_(review.state == ReviewState.OPEN, or_(review.assigned, review.leased_until > NOW))


# Whether a review is unanswered, yet counts towards its entry's answers.
HOLDS_PLACE = _holds_place(Review)

_other = aliased(Review)
# How many more answers an entry wants than it has been given or promised.
FREE_PLACES = QueueEntry.answers_wanted - (
    select(func.count())
    .where(_other.entry_id == QueueEntry.id)
    .where(or_(_other.state == ReviewState.ANSWERED, _holds_place(_other)))
    .correlate(QueueEntry)
    .scalar_subquery()
)

IS_OPEN = QueueEntry.state == EntryState.OPEN
IN_PROJECT = QueueEntry.project_id == PROJECT_ID
IS_FOR_USER = or_(QueueEntry.only_user_id.is_(None), QueueEntry.only_user_id == USER_ID)
# Whether the user may read an entry, and has not answered it, skipped it or got it.
IS_NEW_TO_USER = and_(
    IS_FOR_USER,
    ~exists().where(
        _other.entry_id == QueueEntry.id,
        _other.user_id == USER_ID,
        or_(_other.state != ReviewState.OPEN, _holds_place(_other)),
    ),
)

_OPEN_ENTRIES = select(QueueEntry.id, QueueEntry.run).where(IN_PROJECT, IS_OPEN)
# What could be given to the user now, in the queue's order.
FREE_ENTRIES = _OPEN_ENTRIES.where(IS_NEW_TO_USER, FREE_PLACES > 0).order_by(QueueEntry.position)
# What the user holds: first what they are reading, then what is assigned.
HELD_ENTRIES = (
    _OPEN_ENTRIES.join(Review, Review.entry_id == QueueEntry.id)
    .where(Review.user_id == USER_ID, HOLDS_PLACE)
    .order_by(Review.leased_until.is_(None), Review.id)
)
