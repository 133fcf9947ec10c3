"""Turning a round's flags into the queue, with controls mixed in."""

import random
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

from sqlalchemy import false, func, insert, or_, select, update
from sqlalchemy.orm import Session

from hamlet.data.labels.votes import any_of
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.controls import Control, draw_controls
from hamlet.loop.reviews.episodes import close_unreadable
from hamlet.loop.reviews.leases import lock_queue
from hamlet.loop.reviews.tables import IS_OPEN_DISPUTE, EntryKind, EntryState, QueueEntry
from hamlet.loop.rounds.plan import ReviewPlan
from hamlet.loop.rounds.tables import Flag, Prediction, Round, Scored
from hamlet.platform.projects.tables import Project

IS_OF_A_ROUND = ~IS_OPEN_DISPUTE & (QueueEntry.kind != EntryKind.MODEL_LABEL)


@dataclass(frozen=True)
class _Draft:
    """An entry before it has its position. A random control can be a flag as well."""

    sequence_id: int
    label: str | None
    blind: bool
    flag: Flag | None = None
    control: Control | None = None


def queue_flags(session: Session, round_: Round, *, replace_earlier: bool = True) -> None:
    """Queue the round's flags, in place of what earlier rounds left unanswered or else behind it.

    Its flags and predictions must be in the session already.
    """
    plan = round_.settings.review
    labelled = select(func.count(Sequence.label)).where(Sequence.project_id == round_.project_id)
    round_.labelled = session.scalars(labelled).one()
    flags = list(session.scalars(select(Flag).filter_by(round_id=round_.id).order_by(Flag.rank)))
    # With the seed alone, every round would draw the same sample.
    rng = random.Random(f"{round_.settings.seed} {round_.number}")
    controls = draw_controls(session, round_.project_id, round_.settings, flags, rng)
    drafts = _arrange(flags, controls, plan, rng)
    is_open = select(QueueEntry).filter_by(project_id=round_.project_id, state=EntryState.OPEN)
    last = is_open.where(IS_OF_A_ROUND).with_only_columns(func.max(QueueEntry.position))
    last_position = 0 if replace_earlier else session.scalar(last) or 0
    new_ids = _add_entries(session, round_, drafts, last_position) if drafts else []
    # Only now, since experts get no reviews from here until the commit.
    lock_queue(session, round_.project_id)
    sequence_ids = [draft.sequence_id for draft in drafts]
    _close_earlier_entries(session, round_.project_id, new_ids, sequence_ids, replace_earlier)
    # A stretch may have been marked while the round ran.
    close_unreadable(session, session.get_one(Project, round_.project_id))


def _add_entries(
    session: Session, round_: Round, drafts: list[_Draft], last_position: int
) -> list[int]:
    """Returns their ids."""
    plan = round_.settings.review
    scored = Prediction.sequence_id == any_of([draft.sequence_id for draft in drafts])
    predictions = {
        row.sequence_id: row for row in session.scalars(select(Prediction).where(scored))
    }
    added = session.connection().execute(
        insert(QueueEntry).returning(QueueEntry.id),
        [
            {"project_id": round_.project_id, "round_id": round_.id, "position": position}
            | _columns(draft, plan)
            | opinion_columns(draft.flag, predictions.get(draft.sequence_id))
            for position, draft in enumerate(drafts, start=last_position + 1)
        ],
    )
    return list(added.scalars())


def opinion_columns(flag: Flag | None, prediction: Prediction | None) -> dict[str, Any]:
    """The columns in which an entry keeps the model's opinion, which later rounds overwrite."""
    predicted = prediction.predicted if prediction else None
    scored: Scored | None = flag or prediction
    return {
        "predicted": predicted,
        "suggested": flag.suggested if flag else predicted,
        "probabilities": scored.probabilities if scored else [],
        "reference_ids": scored.reference_ids if scored else [],
        "reference_labels": scored.reference_labels if scored else [],
        "reference_similarities": scored.reference_similarities if scored else [],
        "channel_probabilities": scored.channel_probabilities if scored else [],
    }


def _close_earlier_entries(
    session: Session, project_id: int, new_ids: list[int], queued_ids: list[int], all_rounds: bool
) -> None:
    """A dispute or model label stays, unless the new round has its sequence read anyway."""
    overtaken = IS_OF_A_ROUND if all_rounds else false()
    # Locked in the order in which the answer to a run locks them, so that the two cannot deadlock.
    unanswered = (
        select(QueueEntry.id)
        .filter_by(project_id=project_id, state=EntryState.OPEN)
        .where(~(QueueEntry.id == any_of(new_ids)))
        .where(or_(overtaken, QueueEntry.sequence_id == any_of(queued_ids)))
        .order_by(QueueEntry.id)
        .with_for_update(key_share=True)
    )
    session.execute(
        update(QueueEntry).where(QueueEntry.id.in_(unanswered)).values(state=EntryState.CLOSED)
    )


def _arrange(
    flags: list[Flag], controls: list[Control], plan: ReviewPlan, rng: random.Random
) -> list[_Draft]:
    """Runs of flags, best first, with the controls scattered evenly between them."""
    runs = _runs(flags)
    # Whole runs go blind, since a neighbour's suggestion would give away one's own.
    n_blind = max(round(plan.blind_share * len(runs)), min(1, len(runs))) if controls else 0
    blind_runs = set(rng.sample(range(len(runs)), len(runs) if plan.blind else n_blind))
    sampled = {control.sequence_id: control for control in controls}

    ranked: list[list[_Draft]] = []
    scattered: list[_Draft] = []
    for index, run in enumerate(runs):
        drafts = [_Draft(flag.sequence_id, flag.label, index in blind_runs, flag) for flag in run]
        scattered += [
            replace(draft, blind=True, control=sampled[draft.sequence_id])
            for draft in drafts
            if draft.sequence_id in sampled
        ]
        drafts = [draft for draft in drafts if draft.sequence_id not in sampled]
        if controls and index in blind_runs:
            # Controls come singly, so adjacent windows in a row would be known for real flags.
            drafts, scattered = drafts[:1], scattered + drafts[1:]
        ranked.append(drafts)

    flagged = {flag.sequence_id for flag in flags}
    scattered += [
        _Draft(control.sequence_id, control.label, blind=True, control=control)
        for control in controls
        if control.sequence_id not in flagged
    ]
    positions = [(index + 0.5, run) for index, run in enumerate(ranked)]
    positions += [(rng.uniform(0, max(len(ranked), 1)), [draft]) for draft in scattered]
    return [draft for _, run in sorted(positions, key=lambda pair: pair[0]) for draft in run]


def _runs(flags: list[Flag]) -> list[list[Flag]]:
    by_group = groupby(sorted(flags, key=lambda flag: flag.group), key=lambda flag: flag.group)
    return sorted((list(run) for _, run in by_group), key=lambda run: run[0].rank)


def _columns(draft: _Draft, plan: ReviewPlan) -> dict[str, Any]:
    flag, control = draft.flag, draft.control
    repeated = control.repeats if control else None
    raters = 1 if repeated else max(plan.raters, 2 if plan.adaptive else 1)
    return {
        "sequence_id": draft.sequence_id,
        "kind": control.kind if control else EntryKind.FLAG,
        "label": draft.label,
        "rank": flag.rank if flag else None,
        "run": flag.group if flag and flag.label and not draft.blind else None,
        "blind": draft.blind,
        "raters": raters,
        "answers_wanted": raters,
        "adaptive": plan.adaptive and not repeated,
        "repeats_id": repeated.review_id if repeated else None,
        "only_user_id": repeated.user_id if repeated else None,
    }
