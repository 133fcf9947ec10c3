"""Storing what a round has found. It all becomes visible with the job's one commit."""

from typing import Any

import numpy as np
from sqlalchemy import func
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session
from torch import Tensor
from torch.nn import functional

from hamlet.loop.rounds.tables import EMBEDDING_DTYPE, Flag, Prediction, Reference, Round
from hamlet.toolkit.stats.ranking import ChosenFlag
from hamlet_worker.learning.companions.channels import ChannelFit
from hamlet_worker.learning.reports.interpretability import memory_map, reference_weights
from hamlet_worker.learning.steps.cross_fitting import CrossFit
from hamlet_worker.learning.steps.flagging import Near, nearest_references
from hamlet_worker.tasks.cohort import Cohort

_ROWS_AT_ONCE = 1000


def store_flags(
    session: Session,
    round_: Round,
    cohort: Cohort,
    fit: CrossFit,
    channels: ChannelFit | None,
    flags: list[ChosenFlag],
) -> None:
    classes = fit.dataset.classes
    reasons = _reasons(round_, cohort, fit, channels, {flag.row: flag.suggested for flag in flags})
    session.add_all(
        Flag(
            round_id=round_.id,
            sequence_id=int(cohort.sequence_ids[flag.row]),
            rank=rank,
            group=flag.group + 1,
            label=classes[cohort.labels[flag.row]],
            suggested=classes[flag.suggested],
            score=flag.score,
            strategy=flag.strategy,
            probabilities=flag.probabilities.tolist(),
            **reasons[flag.row],
        )
        for rank, flag in enumerate(flags, start=1)
    )


def store_round_predictions(
    session: Session, round_: Round, cohort: Cohort, fit: CrossFit, channels: ChannelFit | None
) -> None:
    classes = fit.dataset.classes
    labelled = np.flatnonzero(fit.split.labelled)
    for start in range(0, len(labelled), _ROWS_AT_ONCE):
        rows = labelled[start : start + _ROWS_AT_ONCE]
        predicted = dict(zip(rows.tolist(), fit.probabilities[rows].argmax(axis=1), strict=True))
        reasons = _reasons(round_, cohort, fit, channels, predicted)
        embeddings = embedding_bytes(fit.main.model.memory.direction(fit.main.embeddings[rows]))
        store_predictions(
            session,
            [
                {
                    "sequence_id": int(cohort.sequence_ids[row]),
                    "round_id": round_.id,
                    "predicted": classes[predicted[row]],
                    "label": classes[cohort.labels[row]],
                    "probabilities": fit.probabilities[row].tolist(),
                    "embedding": embedding,
                    **reasons[row],
                }
                for row, embedding in zip(rows.tolist(), embeddings, strict=True)
            ],
        )


def store_predictions(session: Session, rows: list[dict[str, Any]]) -> None:
    """Replace the predictions of these sequences, unless a later round made them."""
    statement = insert(Prediction)
    new = statement.excluded
    session.connection().execute(
        statement.on_conflict_do_update(
            index_elements=[Prediction.sequence_id],
            set_={column.name: column for column in new if column.name != "sequence_id"},
            where=func.coalesce(Prediction.round_id, 0) <= func.coalesce(new.round_id, 0),
        ),
        rows,
    )


def embedding_bytes(embeddings: Tensor) -> list[bytes]:
    directions = functional.normalize(embeddings, dim=1).cpu().numpy().astype(EMBEDDING_DTYPE)
    return [direction.tobytes() for direction in directions]


def store_gallery(session: Session, round_: Round, cohort: Cohort, fit: CrossFit) -> None:
    rows = fit.main.reference_rows
    weights = reference_weights(fit.main)[cohort.labels[rows], np.arange(len(rows))]
    session.add_all(
        Reference(
            round_id=round_.id,
            sequence_id=int(cohort.sequence_ids[row]),
            label=fit.dataset.classes[cohort.labels[row]],
            weight=weight,
            x=x,
            y=y,
        )
        for row, weight, (x, y) in zip(
            rows, weights.tolist(), memory_map(fit.main).tolist(), strict=True
        )
    )


def _reasons(
    round_: Round,
    cohort: Cohort,
    fit: CrossFit,
    channels: ChannelFit | None,
    classes: dict[int, int],
) -> dict[int, dict[str, Any]]:
    """For each row in `classes`, the columns that explain that class: references and channels."""
    references = nearest_references(fit, classes, round_.settings.references)
    carried = channels.probabilities(classes) if channels else {}
    return {
        row: _reference_columns(cohort, fit, references[row])
        | {"channel_probabilities": carried.get(row, [])}
        for row in classes
    }


def _reference_columns(cohort: Cohort, fit: CrossFit, references: list[Near]) -> dict[str, Any]:
    return {
        "reference_ids": [int(cohort.sequence_ids[row]) for row, _ in references],
        "reference_labels": [fit.dataset.classes[cohort.labels[row]] for row, _ in references],
        "reference_similarities": [similarity for _, similarity in references],
    }
