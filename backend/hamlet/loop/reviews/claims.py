"""Which queue entries an expert holds or could be given, as parts of queries.

Building such a query takes longer than running it, so those behind every answer are built once
and take the project and the user as parameters. Execute them with `parameters_for(project, user)`.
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


def parameters_for(project: Project, user: User) -> dict[str, int]:
    return {PROJECT_ID.key: project.id, USER_ID.key: user.id}


def _is_held(review: type[Review]) -> ColumnElement[bool]:
    return and_(review.state == ReviewState.OPEN, or_(review.assigned, review.leased_until > NOW))


# Whether a review is leased or assigned. Though unanswered, it counts towards its entry's answers.
IS_HELD = _is_held(Review)

_other = aliased(Review)
# How many more answers an entry wants than it has been given or promised.
UNCLAIMED_ANSWERS = QueueEntry.answers_wanted - (
    select(func.count())
    .where(_other.entry_id == QueueEntry.id)
    .where(or_(_other.state == ReviewState.ANSWERED, _is_held(_other)))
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
        or_(_other.state != ReviewState.OPEN, _is_held(_other)),
    ),
)

_OPEN_ENTRIES = select(QueueEntry.id, QueueEntry.run).where(IN_PROJECT, IS_OPEN)
# What could be given to the user now, in the queue's order.
FREE_ENTRIES = _OPEN_ENTRIES.where(IS_NEW_TO_USER, UNCLAIMED_ANSWERS > 0).order_by(
    QueueEntry.position
)
# What the user holds: first what they are reading, then what is assigned.
HELD_ENTRIES = (
    _OPEN_ENTRIES.join(Review, Review.entry_id == QueueEntry.id)
    .where(Review.user_id == USER_ID, IS_HELD)
    .order_by(Review.leased_until.is_(None), Review.id)
)
