"""The figures of a round's report, from its models."""

from typing import NamedTuple

import numpy as np

from hamlet.loop.rounds.performance import measure_performance, measure_reliability
from hamlet.loop.rounds.report_schemas import (
    Evaluation,
    Performance,
    Relabelling,
    ReliabilityBin,
    SetSize,
)
from hamlet.toolkit.stats.arrays import MISSING, Booleans, Integers
from hamlet_worker.learning.steps.cross_fitting import CrossFit


class Earlier(NamedTuple):
    """The last round, by this round's rows; MISSING where it scored no label."""

    number: int
    labels: Integers
    predicted: Integers
    # Whether an expert has answered since.
    reread: Booleans


def evaluated_rows(fit: CrossFit) -> tuple[Evaluation, Booleans]:
    """The most honest rows that there are for the headline figures."""
    tested = fit.split.labelled & fit.split.tested
    if tested.any():
        return Evaluation.TEST, tested
    return Evaluation.OUT_OF_FOLD if fit.folds else Evaluation.IN_SAMPLE, fit.split.labelled


def performance_on(fit: CrossFit, rows: Booleans) -> Performance:
    predicted = fit.probabilities[rows].argmax(axis=1)
    return measure_performance(fit.dataset.labels[rows], predicted, len(fit.dataset.classes))


def set_size(fit: CrossFit, rows: Booleans, flagged_rows: list[int]) -> SetSize:
    return SetSize(
        patients=len(np.unique(fit.dataset.patients[rows])),
        sequences=int(rows.sum()),
        per_class=fit.dataset.class_counts(np.flatnonzero(rows)).tolist(),
        disagreements=int((rows & ~fit.supported()).sum()),
        flags=int(rows[flagged_rows].sum()),
    )


def relabelling(fit: CrossFit, earlier: Earlier) -> Relabelling | None:
    """Both rounds are judged on the same rows, each against the labels of its own time."""
    rows = evaluated_rows(fit)[1] & (earlier.labels != MISSING)
    if not rows.any():
        return None
    reread = rows & earlier.reread

    def before(rows: Booleans) -> Performance:
        n_classes = len(fit.dataset.classes)
        return measure_performance(earlier.labels[rows], earlier.predicted[rows], n_classes)

    return Relabelling(
        previous_round=earlier.number,
        before=before(rows),
        after=performance_on(fit, rows),
        before_reread=before(reread) if reread.any() else None,
        after_reread=performance_on(fit, reread) if reread.any() else None,
    )


def reliability(fit: CrossFit) -> list[ReliabilityBin]:
    probabilities = fit.probabilities[fit.split.labelled]
    return measure_reliability(probabilities.max(axis=1), fit.supported()[fit.split.labelled])
