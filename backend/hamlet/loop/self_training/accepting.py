"""Accepting the predictions of a round of first labels, as a batch of model labels."""

from typing import Any

import numpy as np
from sqlalchemy import Row, insert, select
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError
from hamlet.data.episodes.unreadable import is_readable
from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.first_labels.trials import read_trials
from hamlet.loop.rounds.operations import latest_round
from hamlet.loop.rounds.settings import Task
from hamlet.loop.rounds.tables import Prediction, Round
from hamlet.loop.self_training.standing import is_free
from hamlet.loop.self_training.tables import ModelLabel, SelfTraining
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.calibration import (
    LEAST_ANSWERS,
    Trials,
    acceptable_count,
    confidence_bands,
)

# A sequence's id, its predicted class and its probabilities.
Predicted = Row[int, str, list[float]]


def tested_round(session: Session, project: Project) -> tuple[Round, Trials]:
    """The round whose predictions could be accepted, and the answers that tell their precision."""
    round_, trials = latest_round(session, project), read_trials(session, project)
    command = f"`hamlet round run {project.name} --task label`"
    if round_ is None or round_.settings.task is not Task.LABEL:
        raise ConflictError(
            f"Only the predictions of a round of first labels can be accepted. Run {command} first."
        )
    if len(trials) < LEAST_ANSWERS:
        raise ConflictError(
            f"It takes {LEAST_ANSWERS} answers to estimate the model's precision, and "
            f"{project.name} has {len(trials)}. Answer the queue, or ask for more with {command}."
        )
    return round_, trials


def acceptable_predictions(session: Session, project: Project, precision: float) -> list[Predicted]:
    """Of each class, the surest predictions that together reach `precision`.

    Their sequences stay locked against imports until the commit.
    """
    round_, trials = tested_round(session, project)
    rows = session.execute(
        select(Sequence.id, Prediction.predicted, Prediction.probabilities)
        .join(Prediction)
        .where(Prediction.round_id == round_.id, Prediction.self_training_id.is_(None))
        .where(is_free(project), is_readable(project))
        .order_by(Sequence.id)
        .with_for_update(read=True, key_share=True, of=Sequence)
    ).all()
    accepted: list[Predicted] = []
    for label, name in enumerate(project.classes):
        of_class = sorted((row for row in rows if row.predicted == name), key=_doubt)
        bands = confidence_bands(np.array([max(row.probabilities) for row in of_class]))
        if of_class:
            count = acceptable_count(trials.precisions(label, bands), len(of_class), precision)
            accepted += of_class[:count]
    if not accepted:
        raise ConflictError(
            f"The answers so far show a precision of {precision * 100:g}% for none of the model's "
            "labels. Answer another round of first labels, or state a lower precision."
        )
    return sorted(accepted, key=lambda row: row.id)


def store_model_labels(
    session: Session, project: Project, training: SelfTraining, accepted: list[Predicted]
) -> None:
    events = [
        NewEvent(sequence_id, Source.MODEL, label, confidence=max(probabilities))
        for sequence_id, label, probabilities in accepted
    ]
    event_ids = {
        each.sequence_id: each.event_id for each in append_events(session, project, events)
    }
    batch: dict[str, Any] = {"self_training_id": training.id}
    session.connection().execute(
        insert(ModelLabel),
        [
            batch | {"event_id": event_ids[row.id], "probabilities": row.probabilities}
            for row in accepted
        ],
    )


def _doubt(row: Predicted) -> float:
    return 1 - max(row[2])
