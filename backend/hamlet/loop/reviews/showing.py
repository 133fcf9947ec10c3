"""Reviews as their expert sees them."""

from sqlalchemy import any_, func, select, union
from sqlalchemy.orm import Session, aliased, contains_eager

from hamlet.base.classes import is_background
from hamlet.data.labels.votes import ANY_ID
from hamlet.loop.reviews.claims import IN_PROJECT, IS_HELD, USER_ID, parameters_for
from hamlet.loop.reviews.episodes import episodes_around
from hamlet.loop.reviews.references import Wanted, choose_references
from hamlet.loop.reviews.schemas import Channels, Neighbour, ReviewOut, Suggestion
from hamlet.loop.reviews.shown_sequences import ShownSequence, read_shown
from hamlet.loop.reviews.tables import EntryKind, QueueEntry, Review, ReviewState
from hamlet.loop.reviews.withholding import is_asked_again, is_revealed, label_to_show
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES
from hamlet.toolkit.eeg.sides import side_of

_RUNS = select(QueueEntry.run).join_from(Review, Review.entry).where(Review.id == ANY_ID)
_WITH_THEIR_RUNS = union(
    select(Review.id).where(Review.id == ANY_ID),
    select(Review.id).where(Review.answered_with_id == ANY_ID),
    select(Review.id)
    .join(Review.entry)
    .where(Review.user_id == USER_ID, IS_HELD, QueueEntry.run.in_(_RUNS.correlate(None))),
)
_OWN_WITH_THEIR_RUNS = (
    select(Review)
    .join(Review.entry)
    .options(contains_eager(Review.entry))
    .where(Review.id == any_(func.array(_WITH_THEIR_RUNS.scalar_subquery())))
    .where(Review.user_id == USER_ID, IN_PROJECT)
    .execution_options(populate_existing=True)
)


def show_reviews(
    session: Session, project: Project, user: User, review_ids: list[int]
) -> list[ReviewOut]:
    """The user's reviews in the order given; of a run, only the first, with its neighbours."""
    if not review_ids:
        return []
    members = list(
        session.scalars(_OWN_WITH_THEIR_RUNS, parameters_for(project, user) | {"ids": review_ids})
    )
    by_id = {review.id: review for review in members}
    leaders: dict[object, Review] = {}
    for review in (by_id[id_] for id_ in review_ids if id_ in by_id):
        leaders.setdefault(_run_of(review), review)
    reviews = list(leaders.values())
    sequence_ids = {review.entry.sequence_id for review in members}
    sequence_ids.update(*(review.entry.reference_ids for review in filter(is_revealed, reviews)))
    sequences = read_shown(session, project, user, sequence_ids)
    shown = {review: _show(review, members, sequences, project.classes) for review in reviews}

    revealed = {review: out for review, out in shown.items() if is_revealed(review)}
    wanted = [Wanted(review.entry, _contrast(review, out)) for review, out in revealed.items()]
    chosen = choose_references(session, project, user, wanted, sequences)
    episodes = episodes_around(
        session, project, user, [out.sequence.id for out in revealed.values()]
    )
    for out, references in zip(revealed.values(), chosen, strict=True):
        out.references, out.memory_references, out.contrasts = references
        out.episodes = episodes[out.sequence.id]
    return list(shown.values())


def recent_reviews(session: Session, project: Project, user: User, limit: int) -> list[int]:
    """The ids of the user's answered reviews, the latest first; of a run, the one that led it."""
    entry = aliased(QueueEntry)
    return list(
        session.scalars(
            select(Review.id)
            .join(entry, Review.entry)
            .where(Review.user_id == user.id, entry.project_id == project.id)
            .where(~is_asked_again(user, project, entry))
            .where(Review.state == ReviewState.ANSWERED, Review.answered_with_id.is_(None))
            .order_by(Review.answered_at.desc())
            .limit(limit)
        )
    )


def _run_of(review: Review) -> object:
    """Equal for reviews that are shown as one: those of a run that are yet to be answered."""
    entry = review.entry
    together = entry.run is not None and review.state is ReviewState.OPEN
    return (entry.round_id, entry.run) if together else review.id


def _neighbours(
    review: Review, members: list[Review], sequences: dict[int, ShownSequence]
) -> list[Neighbour]:
    neighbours = [
        Neighbour(
            id=member.id, sequence=sequences[member.entry.sequence_id].out, answer=member.answer
        )
        for member in members
        if member is not review
        and (member.answered_with_id == review.id or _run_of(member) == _run_of(review))
    ]
    return sorted(neighbours, key=lambda neighbour: neighbour.sequence.start)


def _show(
    review: Review, members: list[Review], sequences: dict[int, ShownSequence], classes: list[str]
) -> ReviewOut:
    entry = review.entry
    shown = ReviewOut(
        id=review.id,
        sequence=sequences[entry.sequence_id].out,
        state=review.state,
        blind=entry.blind,
        label=None,
        suggestion=None,
        probabilities=None,
        channels=None,
        references=[],
        memory_references=[],
        contrasts=[],
        episodes=[],
        neighbours=_neighbours(review, members, sequences),
        disputed=entry.kind is EntryKind.DISPUTE,
        first_answer=review.first_answer,
        answer=review.answer,
        unsure=review.unsure,
        comment=review.comment,
    )
    if not is_revealed(review):
        return shown
    sequence = sequences[entry.sequence_id]
    shown.label = label_to_show(review, sequence.label, sequence.unread_blind)
    if entry.suggested is not None:
        shown.probabilities = dict(zip(classes, entry.probabilities, strict=True))
        probability = shown.probabilities[entry.suggested]
        shown.suggestion = Suggestion(label=entry.suggested, probability=probability)
        shown.channels = _channels(entry.suggested, entry.channel_probabilities)
    return shown


def _contrast(review: Review, shown: ReviewOut) -> str | None:
    """The class to set against the suggestion: the label, or for a first label the runner-up."""
    suggested = review.entry.suggested
    if review.entry.label is not None or shown.label not in (None, suggested):
        return None if shown.label == suggested else shown.label
    others = {label: p for label, p in (shown.probabilities or {}).items() if label != suggested}
    return max(others, key=others.__getitem__, default=None)


def _channels(suggested: str, probabilities: list[float]) -> Channels | None:
    side = side_of(probabilities)
    if side is None or is_background(suggested):
        return None
    return Channels(side=side, probabilities=dict(zip(BIPOLAR_NAMES, probabilities, strict=True)))
