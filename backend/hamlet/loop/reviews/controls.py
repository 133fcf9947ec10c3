"""Drawing a round's controls: a random sample, repeats and gold sequences."""

import random
from collections import defaultdict
from typing import NamedTuple, TypeVar

from sqlalchemy import select
from sqlalchemy.dialects.postgresql import distinct_on
from sqlalchemy.orm import Session

from hamlet.data.episodes.unreadable import is_readable
from hamlet.data.labels.tables import Consensus, ConsensusState
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.tables import IS_OPEN_DISPUTE, EntryKind, QueueEntry, Review, ReviewState
from hamlet.loop.rounds.settings import RoundSettings, Task
from hamlet.loop.rounds.tables import Flag
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project

SETTLED_STATES = (ConsensusState.AGREED, ConsensusState.DECIDED)

T = TypeVar("T")


class EarlierReview(NamedTuple):
    review_id: int
    user_id: int


class Control(NamedTuple):
    kind: EntryKind
    sequence_id: int
    label: str | None
    repeats: EarlierReview | None = None


def draw_controls(
    session: Session,
    project_id: int,
    settings: RoundSettings,
    flags: list[Flag],
    rng: random.Random,
) -> list[Control]:
    """As many of each kind as the plan asks for and the project has.

    The random sample takes no account of the flags: leaving them out would bias every estimate.
    """
    plan, project = settings.review, session.get_one(Project, project_id)
    controls = _draw_random(session, project, plan.random_controls, settings.task, rng)
    taken = {flag.sequence_id for flag in flags} | {control.sequence_id for control in controls}
    disputed = select(QueueEntry.sequence_id).filter_by(project_id=project_id)
    taken.update(session.scalars(disputed.where(IS_OPEN_DISPUTE)))
    controls += _draw_gold(session, project, plan.gold_controls, taken, rng)
    taken |= {control.sequence_id for control in controls}
    return controls + _draw_repeats(session, project, plan.repeat_controls, taken, rng)


def _draw_random(
    session: Session, project: Project, n: int, task: Task, rng: random.Random
) -> list[Control]:
    """From the labelled sequences or, where first labels are asked for, from the unlabelled."""
    if n == 0:
        return []
    could_be_flagged = (
        Sequence.label.is_(None) if task is Task.LABEL else Sequence.label.is_not(None)
    )
    rows = session.execute(
        select(Sequence.id, Sequence.label)
        .where(Sequence.project_id == project.id, could_be_flagged)
        .where(is_readable(project))
        .order_by(Sequence.id)
    )
    return [Control(EntryKind.RANDOM, row.id, row.label) for row in _sample(list(rows), n, rng)]


def _draw_gold(
    session: Session, project: Project, n: int, taken: set[int], rng: random.Random
) -> list[Control]:
    if n == 0:
        return []
    rows = session.execute(
        select(Sequence.id, Sequence.label)
        .join(Consensus, Consensus.sequence_id == Sequence.id)
        .where(Consensus.project_id == project.id, Consensus.state.in_(SETTLED_STATES))
        .where(is_readable(project))
        .order_by(Sequence.id)
    )
    free = [row for row in rows if row.id not in taken]
    return [Control(EntryKind.GOLD, row.id, row.label) for row in _sample(free, n, rng)]


def _draw_repeats(
    session: Session, project: Project, n: int, taken: set[int], rng: random.Random
) -> list[Control]:
    """For each expert, `n` of the sequences that they answered with the window on screen."""
    if n == 0:
        return []
    rows = session.execute(
        select(Review.id, Review.user_id, QueueEntry.sequence_id, Sequence.label)
        .select_from(Review)
        .join(Review.entry)
        .join(QueueEntry.sequence)
        .join(User, User.id == Review.user_id)
        .where(QueueEntry.project_id == project.id, User.active)
        .where(Review.state == ReviewState.ANSWERED, Review.seen)
        .where(is_readable(project))
        .ext(distinct_on(Review.user_id, QueueEntry.sequence_id))
        .order_by(Review.user_id, QueueEntry.sequence_id, Review.id.desc())
    )
    by_user = defaultdict(list)
    for row in rows:
        if row.sequence_id not in taken:
            earlier = EarlierReview(row.id, row.user_id)
            by_user[row.user_id].append(
                Control(EntryKind.REPEAT, row.sequence_id, row.label, earlier)
            )
    return [control for own in by_user.values() for control in _sample(own, n, rng)]


def _sample(candidates: list[T], n: int, rng: random.Random) -> list[T]:
    return rng.sample(candidates, min(n, len(candidates)))
