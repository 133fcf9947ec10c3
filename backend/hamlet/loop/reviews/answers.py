"""What an expert does with a review: answer, revise, skip and undo."""

from dataclasses import replace
from datetime import UTC, datetime

from sqlalchemy import Select, bindparam, exists, or_, select
from sqlalchemy.orm import Session, contains_eager

from hamlet.base.errors import InvalidInputError, NotFoundError
from hamlet.data.labels.history import NewEvent, append_events, lock_sequences, require_class
from hamlet.data.labels.tables import Source
from hamlet.data.labels.votes import ANY_ID, read_ballots
from hamlet.loop.reviews.claims import IN_PROJECT, USER_ID, parameters_for
from hamlet.loop.reviews.leases import LEASE
from hamlet.loop.reviews.schemas import Answer, Skip
from hamlet.loop.reviews.tables import EntryKind, EntryState, QueueEntry, Review, ReviewState
from hamlet.platform.access.permissions import PROJECT_FOR_WRITER, Action, require
from hamlet.platform.accounts.tables import User
from hamlet.platform.database.plans import reuse_plans
from hamlet.platform.projects.tables import Project

# These test the reader, and leave the label alone.
_ADVISORY_KINDS = (EntryKind.REPEAT, EntryKind.GOLD)

_PROJECT_OF_REVIEW = (
    PROJECT_FOR_WRITER.join(QueueEntry, QueueEntry.project_id == Project.id)
    .join(Review, Review.entry_id == QueueEntry.id)
    .where(Review.id == bindparam("id"), Review.user_id == bindparam("user_id"))
)
_SETTLING_COLUMNS = (
    *(QueueEntry.project_id, QueueEntry.round_id, QueueEntry.sequence_id, QueueEntry.run),
    *(QueueEntry.kind, QueueEntry.state, QueueEntry.disputed_by_id, QueueEntry.label),
    *(QueueEntry.raters, QueueEntry.adaptive, QueueEntry.answers_wanted),
)
# Entries are locked with their reviews, so that several raters' answers are counted in turn.
_LOCK = (
    select(Review)
    .join(Review.entry)
    .options(contains_eager(Review.entry).load_only(*_SETTLING_COLUMNS))
    .where(Review.user_id == USER_ID, IN_PROJECT)
    .order_by(QueueEntry.id)
    .with_for_update(key_share=True)
    .execution_options(populate_existing=True)
)
_LOCK_BY_ID = _LOCK.where(Review.id == ANY_ID)
_LOCK_WITH_RUN = _LOCK.where(or_(Review.id == ANY_ID, Review.answered_with_id == ANY_ID))
_OTHERS_ANSWERS = select(Review.entry_id, Review.answer).where(
    Review.entry_id == ANY_ID, Review.user_id != USER_ID, Review.state == ReviewState.ANSWERED
)


def project_of_review(session: Session, user: User, review_id: int) -> Project:
    """The review's project, if the review is the user's own and they may still review there."""
    found = session.execute(_PROJECT_OF_REVIEW, {"id": review_id, "user_id": user.id}).first()
    if found is None:
        raise NotFoundError(f"You have no review {review_id}. Ask for your next review.")
    return require(user, Action.REVIEW, found)


def answer_review(
    session: Session, project: Project, user: User, review_id: int, answer: Answer
) -> None:
    """Record or revise an answer, whether or not the lease still runs."""
    # It may have been given before its class was renamed or merged.
    answer = answer.model_copy(update={"label": project.class_named(answer.label)})
    require_class(project, answer.label)
    seen = {neighbour.id: neighbour.seen for neighbour in answer.neighbours} | {review_id: True}
    reviews = _lock(session, project, user, _LOCK_BY_ID, list(seen))
    leader = reviews[review_id]
    _require_one_run(leader, reviews, list(seen))
    if _was_carried_out(leader, answer.key):
        return
    events = {review: _event_for(review, answer, seen[review.id]) for review in reviews.values()}
    changed = _changes(session, project, events, answer.key)
    if changed or answer.key:
        _add_time(leader, answer.seconds)
    if not changed:
        return
    # The review is then written once, with its answer.
    with session.no_autoflush:
        appended = append_events(session, project, changed.values())
    event_ids = {event.sequence_id: event.event_id for event in appended}
    for review, event in changed.items():
        _record(review, event, event_ids[event.sequence_id])
        review.answered_with_id = None if review is leader else leader.id
    _settle(session, user, list(changed))


def skip_review(session: Session, project: Project, user: User, review_id: int, skip: Skip) -> None:
    """Leave the entry to others, and keep the comment. A review that has an answer is unchanged."""
    review = _lock(session, project, user, _LOCK_BY_ID, [review_id])[review_id]
    if _was_carried_out(review, skip.key) or review.state is ReviewState.ANSWERED:
        return
    review.state = ReviewState.SKIPPED
    review.assigned = False
    review.leased_until = None
    if skip.comment is not None:
        review.comment = skip.comment or None


def undo_review(
    session: Session, project: Project, user: User, review_id: int, key: str | None
) -> None:
    """Take back the answer, with those of the run that it led, or take back the skip."""
    reviews = _lock(session, project, user, _LOCK_WITH_RUN, [review_id])
    if _was_carried_out(reviews[review_id], key):
        return
    answered = [review for review in reviews.values() if review.state is ReviewState.ANSWERED]
    undos = [
        NewEvent(review.entry.sequence_id, Source.UNDO, review.answer, user.id, review.event_id)
        for review in answered
        if review.answer
    ]
    append_events(session, project, undos)
    for review in answered:
        review.answer = review.event_id = review.answered_at = review.answered_with_id = None
        # Its place in the entry passes from the answer to a lease. A skipped review has no
        # place left to keep, and is given out again only if there is room.
        review.leased_until = datetime.now(UTC) + LEASE
    for review in reviews.values():
        review.state = ReviewState.OPEN
    _settle(session, user, answered)


def _lock(
    session: Session, project: Project, user: User, query: Select[Review], review_ids: list[int]
) -> dict[int, Review]:
    reuse_plans(session)
    reviews = session.scalars(query, parameters_for(project, user) | {"ids": review_ids}).all()
    if not reviews:
        raise NotFoundError("This review's patient has just been erased. Ask for your next review.")
    return {review.id: review for review in reviews}


def _require_one_run(leader: Review, reviews: dict[int, Review], review_ids: list[int]) -> None:
    run = (leader.entry.round_id, leader.entry.run)
    for review_id in review_ids:
        entry = reviews[review_id].entry if review_id in reviews else None
        in_run = entry and entry.run is not None and (entry.round_id, entry.run) == run
        if review_id != leader.id and not in_run:
            raise InvalidInputError(
                f"Review {review_id} is not a neighbour of review {leader.id}. Answer it by itself."
            )


def _was_carried_out(review: Review, key: str | None) -> bool:
    """Whether the review has seen this request's key. If not, it now has."""
    if key in review.request_keys:
        return True
    if key is not None:
        review.request_keys = [*review.request_keys, key]
    return False


def _event_for(review: Review, answer: Answer, seen: bool) -> NewEvent:
    return NewEvent(
        review.entry.sequence_id,
        Source.REVIEW,
        answer.label,
        review.user_id,
        withdraws_id=review.event_id,
        comment=review.comment if answer.comment is None else answer.comment or None,
        unsure=review.unsure if answer.unsure is None else answer.unsure,
        seen=seen or (review.answer is not None and review.seen),
        advisory=review.entry.kind in _ADVISORY_KINDS,
    )


def _changes(
    session: Session, project: Project, events: dict[Review, NewEvent], key: str | None
) -> dict[Review, NewEvent]:
    """The events that say something new, each as a vote or as an amendment.

    An answer with the review's own label is a vote again only if the expert's vote has since
    become another, or has been set aside. Otherwise it must not overtake a colleague's later vote.
    """
    repeated = [review for review, event in events.items() if event.label == review.answer]
    if not repeated:
        return events
    lock_sequences(session, project, [event.sequence_id for event in events.values()])
    ballots = read_ballots(session, project, [review.entry.sequence_id for review in repeated])
    votes = {(b.sequence_id, vote.user_id): vote.label for b in ballots for vote in b.answers}
    changes = dict(events)
    for review in repeated:
        event = events[review]
        vote = votes.get((event.sequence_id, review.user_id))
        # Where an import has set the vote aside, a comment or a retry does not bring it back.
        insists = key is not None and not _differs(review, event)
        if not event.advisory and (vote != event.label if vote else insists):
            continue
        if _differs(review, event):
            changes[review] = replace(event, amends=True)
        else:
            del changes[review]
    return changes


def _differs(review: Review, event: NewEvent) -> bool:
    standing = (review.answer, review.comment, review.unsure, review.seen)
    return standing != (event.label, event.comment, event.unsure, event.seen)


def _record(review: Review, event: NewEvent, event_id: int) -> None:
    review.state = ReviewState.ANSWERED
    review.first_answer = review.first_answer or event.label
    review.answer, review.event_id = event.label, event_id
    review.comment, review.unsure, review.seen = event.comment, event.unsure, event.seen
    review.answered_at = datetime.now(UTC)
    review.leased_until = None


def _add_time(review: Review, seconds: float | None) -> None:
    """Add the client's figure, or else the time since the review was last given out."""
    if seconds is None and review.leased_until:
        seconds = max((datetime.now(UTC) - (review.leased_until - LEASE)).total_seconds(), 0.0)
    if seconds is not None:
        # Any longer, and the expert had walked away.
        review.seconds = (review.seconds or 0.0) + min(seconds, LEASE.total_seconds())


def _settle(session: Session, user: User, reviews: list[Review]) -> None:
    """Bring the states of these reviews' entries up to date with their answers."""
    shared = [review.entry_id for review in reviews if review.entry.raters > 1 or not review.answer]
    wanted = {"ids": shared, USER_ID.key: user.id}
    others = session.connection().execute(_OTHERS_ANSWERS, wanted).all() if shared else []
    for review in reviews:
        entry = review.entry
        labels = [row.answer for row in others if row.entry_id == entry.id]
        labels += [review.answer] if review.answer else []
        differ = entry.adaptive and len(labels) >= entry.raters and len(set(labels)) > 1
        entry.answers_wanted = entry.raters + differ
        if len(labels) >= entry.answers_wanted:
            entry.state = EntryState.DONE
        elif entry.state is EntryState.DONE:
            entry.state = EntryState.CLOSED if _overtaken(session, entry) else EntryState.OPEN


def _overtaken(session: Session, entry: QueueEntry) -> bool:
    if entry.disputed_by_id is not None or entry.kind is EntryKind.MODEL_LABEL:
        return False
    # The next round of first labels often arrives in mid-sitting, and must not swallow an undo.
    if entry.label is None:
        return False
    later = exists().where(
        QueueEntry.project_id == entry.project_id, QueueEntry.round_id > entry.round_id
    )
    return bool(session.scalar(select(later)))
