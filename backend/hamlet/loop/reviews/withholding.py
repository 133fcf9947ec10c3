"""What an expert may not see yet, so that their answers stay their own.

All of blinding is decided here. Whatever shows a label, a history or a model's opinion asks
`is_shown` or one of its relatives, and holds no rule of its own. `tests/security/test_blinding.py`
checks that on every route.
"""

from functools import lru_cache

from sqlalchemy import (
    ColumnElement,
    Select,
    SQLColumnExpression,
    and_,
    exists,
    false,
    func,
    or_,
    select,
    true,
)
from sqlalchemy.orm import Session, aliased

from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.tables import (
    CONTROL_KINDS,
    EntryKind,
    EntryState,
    QueueEntry,
    Review,
    ReviewState,
)
from hamlet.loop.rounds.tables import Round
from hamlet.platform.accounts.tables import Role, User
from hamlet.platform.projects.tables import Project

_Id = int | ColumnElement[int]

_IS_ANSWERED = Review.first_answer.is_not(None)
_BEING_READ = and_(Review.state == ReviewState.OPEN, Review.leased_until > func.now())


def is_shown(
    user: User | None, project: Project, sequence_id: SQLColumnExpression[int] = Sequence.id
) -> ColumnElement[bool]:
    """Whether `user` may see a sequence's label, history and prediction. A command has no user."""
    return sequence_id.not_in(withheld_sequences(user, project)) if user else true()


def is_withheld(
    user: User, project: Project, sequence_id: int | SQLColumnExpression[int] = Sequence.id
) -> ColumnElement[bool]:
    """The opposite of `is_shown`, and quicker for a few sequences."""
    return withheld_sequences(user, project).where(QueueEntry.sequence_id == sequence_id).exists()


def is_unread(user_id: _Id, project_id: _Id, *, blind: bool = False) -> ColumnElement[bool]:
    """Whether `Sequence` is one of the `unread_sequences`; with `blind`, for a blind reading."""
    unread = unread_sequences(user_id, project_id).where(QueueEntry.sequence_id == Sequence.id)
    return (unread.where(QueueEntry.blind) if blind else unread).exists()


def is_revealed(review: Review) -> bool:
    """Whether a review may show the suggestion and its references."""
    return not review.entry.blind or review.first_answer is not None


def label_to_show(review: Review, current: str | None, unread_blind: bool) -> str | None:
    """The label in a revealed review. `unread_blind` is `is_unread(blind=True)` for its sequence.

    That is the `current` label, unless it may be the review's own answer or a fellow rater's.
    """
    if unread_blind:
        return None
    entry = review.entry
    queued = None if entry.kind is EntryKind.MODEL_LABEL else entry.label
    return (current or queued) if review.answer is None and entry.raters == 1 else queued


def is_asked_again(user: User, project: Project, entry: type[QueueEntry]) -> ColumnElement[bool]:
    """Whether the sequence of `entry`, an alias, is withheld for a later, blind reading.

    The user's earlier answer to it would then tell them what to say.
    """
    later = unread_sequences(user.id, project.id).where(QueueEntry.blind, QueueEntry.id > entry.id)
    return later.where(QueueEntry.sequence_id == entry.sequence_id).exists()


def withheld_rounds(session: Session, project: Project, user: User) -> list[int]:
    """The numbers of the rounds in which `user` may still give an independent answer.

    Watching such a round's figures move would tell what colleagues answer, and which of one's
    own reviews were controls.
    """
    of_a_round = QueueEntry.kind.in_((EntryKind.FLAG, *CONTROL_KINDS))
    unread = withheld_sequences(user, project).where(of_a_round)
    round_ids = unread.with_only_columns(QueueEntry.round_id)
    return list(session.scalars(select(Round.number).where(Round.id.in_(round_ids))))


def withheld_sequences(user: User, project: Project) -> Select[int]:
    """The ids of the sequences whose label, history and prediction `user` may not see yet.

    Readers never answer. Admins can export everything, so they are only kept from what they
    are reading themselves.
    """
    return _withheld_sequences(user.id, user.role, project.id)


@lru_cache(maxsize=256)
def _withheld_sequences(user_id: int, role: Role, project_id: int) -> Select[int]:
    """Cached, since building this query takes longer than running it."""
    sequences = unread_sequences(user_id, project_id)
    if role is Role.READER:
        return sequences.where(false())
    if role is Role.ADMIN:
        return sequences.where(_has_review(user_id, _BEING_READ))
    return sequences


def unread_sequences(user_id: _Id, project_id: _Id) -> Select[int]:
    """The ids of the sequences that the user may still be asked to read independently.

    In a round with controls they include the blind ones that the user has answered, until no
    blind one is left for them: a label that equals the suggestion would mark a control.
    """
    independent = or_(QueueEntry.blind, QueueEntry.raters > 1)
    still_asked = or_(
        QueueEntry.state == EntryState.OPEN,
        # A late answer is recorded, so an entry that others have completed can still get one.
        and_(QueueEntry.state == EntryState.DONE, _has_review(user_id, _BEING_READ)),
    )
    among_controls = and_(
        QueueEntry.blind, QueueEntry.round_id.in_(_unfinished_control_rounds(user_id, project_id))
    )
    return select(QueueEntry.sequence_id).where(
        QueueEntry.project_id == project_id,
        independent,
        _is_for(user_id),
        or_(and_(still_asked, ~_has_review(user_id, _IS_ANSWERED)), among_controls),
    )


def _unfinished_control_rounds(user_id: _Id, project_id: _Id) -> Select[int]:
    """The ids of the rounds with controls in which a blind entry still waits for the user."""
    waiting, control = aliased(QueueEntry), aliased(QueueEntry)
    return select(Round.id).where(
        Round.project_id == project_id,
        exists().where(
            waiting.round_id == Round.id,
            waiting.state == EntryState.OPEN,
            waiting.blind,
            _is_for(user_id, waiting),
            ~_has_review(user_id, _IS_ANSWERED, waiting),
        ),
        exists().where(control.round_id == Round.id, control.kind.in_(CONTROL_KINDS)),
    )


def _is_for(user_id: _Id, entry: type[QueueEntry] = QueueEntry) -> ColumnElement[bool]:
    return or_(entry.only_user_id.is_(None), entry.only_user_id == user_id)


def _has_review(
    user_id: _Id, condition: ColumnElement[bool], entry: type[QueueEntry] = QueueEntry
) -> ColumnElement[bool]:
    own = exists().where(Review.entry_id == entry.id, Review.user_id == user_id, condition)
    return own.correlate(entry)
