"""How far the first labels have come: the rounds, the model's accuracy, and when to stop."""

from dataclasses import astuple

import numpy as np
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session, undefer

from hamlet.data.episodes.unreadable import is_readable
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.first_labels.schemas import (
    Acceptable,
    AskingReport,
    AskingRound,
    EstimatedShare,
    FirstLabels,
    PredictedClass,
)
from hamlet.loop.first_labels.trials import IS_ANSWERED, read_trials
from hamlet.loop.reviews.tables import QueueEntry
from hamlet.loop.reviews.withholding import is_shown
from hamlet.loop.rounds.operations import last_launched_round, latest_round
from hamlet.loop.rounds.tables import ASKS_FIRST_LABELS, Prediction, Round
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.calibration import LEAST_ANSWERS, Trials, acceptable_count

_OFFERED_PRECISIONS = (0.9, 0.95, 0.98)
# Cohen's kappa between two rounds' predictions, from which they count as the same.
_STABLE = 0.97
_STABLE_ROUNDS = 2
# The model asks about its hardest cases, so experts who read for themselves agree less than this.
_SUSPECT_AGREEMENT = 0.95


def first_labels(session: Session, project: Project, user: User | None = None) -> FirstLabels:
    """Answers that are withheld from `user` are left out of every figure."""
    visible = is_shown(user, project)
    rounds = session.scalars(
        select(Round)
        .where(Round.project_id == project.id, Round.finished_at.is_not(None), ASKS_FIRST_LABELS)
        .options(undefer(Round.report))
        .order_by(Round.number)
    ).all()
    reports = [AskingReport.model_validate(round_.report) for round_ in rounds]
    last = last_launched_round(session, project)
    figures = FirstLabels(
        keep_asking=bool(last and last.keeps_asking),
        rounds=_tally(session, project, list(rounds), reports, visible),
        accuracy=None,
        classes=[],
        answers_pay=None,
        suspect_agreement=False,
        acceptable=[],
    )
    is_latest = bool(rounds) and rounds[-1] is latest_round(session, project)
    if is_latest and reports[-1].classes == project.classes:
        figures.answers_pay = _answers_pay(reports)
        sighted = read_trials(session, project, visible, ~QueueEntry.blind)
        figures.suspect_agreement = len(sighted) >= LEAST_ANSWERS and bool(
            sighted.right.mean() >= _SUSPECT_AGREEMENT
        )
        counts = _still_unlabelled(session, project, rounds[-1], visible)
        _add_estimates(figures, reports[-1], counts, read_trials(session, project, visible))
    return figures


def _tally(
    session: Session,
    project: Project,
    rounds: list[Round],
    reports: list[AskingReport],
    visible: ColumnElement[bool],
) -> list[AskingRound]:
    answered = IS_ANSWERED & visible
    looked_for = Round.stored_settings["look_for"].as_string()
    rows = session.execute(
        select(
            Round.id,
            func.count(),
            func.count(QueueEntry.predicted),
            func.count().filter(answered),
            func.count().filter(answered, Sequence.label == QueueEntry.predicted),
            func.count().filter(answered, Sequence.label == looked_for),
        )
        .join_from(QueueEntry, Round, Round.id == QueueEntry.round_id)
        .join(Sequence, Sequence.id == QueueEntry.sequence_id)
        .where(QueueEntry.project_id == project.id, QueueEntry.label.is_(None))
        .group_by(Round.id)
    )
    counts = {round_id: tuple(rest) for round_id, *rest in rows}
    changes = [*(report.changed for report in reports[1:]), None]
    tallies = []
    for round_, changed in zip(rounds, changes, strict=False):
        asked, n_predicted, n_answered, agreed, found = counts.get(round_.id, (0,) * 5)
        look_for = round_.settings.look_for
        tallies.append(
            AskingRound(
                number=round_.number,
                look_for=look_for,
                asked=asked,
                answered=n_answered,
                agreed=agreed if n_predicted else None,
                found=found if look_for else None,
                changed=changed,
            )
        )
    return tallies


def _answers_pay(reports: list[AskingReport]) -> bool | None:
    stabilities = [report.stability for report in reports if report.stability is not None]
    if not stabilities:
        return None
    return len(stabilities) < _STABLE_ROUNDS or min(stabilities[-_STABLE_ROUNDS:]) < _STABLE


def _still_unlabelled(
    session: Session, project: Project, round_: Round, visible: ColumnElement[bool]
) -> list[int]:
    """How many of the round's predictions of each class nobody has labelled since.

    A withheld one counts either way, or a colleague's answer would show what it was predicted as.
    """
    rows = session.execute(
        select(Prediction.predicted, func.count())
        .join(Sequence)
        .where(Prediction.round_id == round_.id, Prediction.label.is_(None))
        .where(Sequence.label.is_(None) | ~visible, is_readable(project))
        .group_by(Prediction.predicted)
    )
    counts = dict(rows.all())
    return [counts.get(name, 0) for name in project.classes]


def _add_estimates(
    figures: FirstLabels, report: AskingReport, counts: list[int], trials: Trials
) -> None:
    precisions = [
        trials.precisions(label, np.array(bands)) if bands and len(trials) >= LEAST_ANSWERS else []
        for label, bands in enumerate(report.bands)
    ]
    by_class = list(zip(report.classes, counts, precisions, strict=True))
    figures.classes = [
        PredictedClass(
            label=name,
            sequences=count,
            precision=EstimatedShare.model_validate(intervals[-1]) if intervals else None,
        )
        for name, count, intervals in by_class
    ]
    whole = [(astuple(each[-1]), count) for _, count, each in by_class if each and count]
    if not whole:
        return
    value, low, high = np.average([each[0] for each in whole], 0, [each[1] for each in whole])
    figures.accuracy = EstimatedShare(value=value, low=low, high=high)
    figures.acceptable = [
        Acceptable(
            precision=wanted,
            sequences=sum(acceptable_count(each, count, wanted) for _, count, each in by_class),
        )
        for wanted in _OFFERED_PRECISIONS
    ]
