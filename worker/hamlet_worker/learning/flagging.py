"""Step 4 of the paper's algorithm: the flags, and the references that explain them."""

from typing import NamedTuple

import numpy as np
import torch

from hamlet.rounds.settings import RoundSettings, Scoring
from hamlet.stats.arrays import Booleans, Integers
from hamlet.stats.ranking import ChosenFlag, Evidence, choose_flags
from hamlet_worker.learning.cross_fitting import CrossFit
from hamlet_worker.learning.fitting import Fitted

_OF_SUGGESTED_CLASS = 3
_OF_CURRENT_LABEL = 2
_ROWS_AT_ONCE = 1024


class Near(NamedTuple):
    row: int
    similarity: float


def flag_rows(
    fit: CrossFit, evidence: Evidence, settings: RoundSettings, eligible: Booleans
) -> list[ChosenFlag]:
    """Spend the budget on `eligible` rows, best first."""
    labels = fit.dataset.labels
    has_reference = np.zeros(fit.probabilities.shape, dtype=bool)
    judged = np.zeros(len(labels), dtype=bool)
    for fitted, rows in fit.scorers():
        has_reference[rows] = fit.dataset.class_counts(fitted.reference_rows) > 0
        # A model doubts every label of a class that it has never met, right or wrong.
        judged[rows] = fitted.model.knows().cpu().numpy()[labels[rows]]
    return choose_flags(
        evidence,
        settings.strategies,
        settings.flags_wanted(int(fit.split.labelled.sum())),
        in_test_set=fit.split.tested,
        eligible=eligible if settings.scoring is Scoring.OUTSIDE else eligible & judged,
        has_reference=has_reference,
    )


def nearest_references(fit: CrossFit, suggested: dict[int, int]) -> dict[int, list[Near]]:
    """For each row in `suggested`, its nearest references of that class, then of its label.

    They come from the memory of the model that scored the row.
    """
    trusted = fit.supported() | fit.dataset.confirmed
    found = {}
    for fitted, scored in fit.scorers():
        wanted = scored[np.isin(scored, list(suggested))]
        for start in range(0, len(wanted), _ROWS_AT_ONCE):
            rows = wanted[start : start + _ROWS_AT_ONCE]
            classes = np.array([suggested[row] for row in rows.tolist()])
            labels = fit.dataset.labels[rows]
            alike = _nearest(fitted, rows, classes, trusted, _OF_SUGGESTED_CLASS)
            contrast = _nearest(fitted, rows, labels, trusted, _OF_CURRENT_LABEL)
            for index, row in enumerate(rows.tolist()):
                differs = classes[index] != labels[index]
                found[row] = alike[index] + (contrast[index] if differs else [])
    return found


@torch.no_grad()
def _nearest(
    fitted: Fitted, rows: Integers, classes: Integers, trusted: Booleans, count: int
) -> list[list[Near]]:
    """Up to `count` of each row's class, leaving out doubtful references if it has others."""
    references = fitted.reference_rows
    similarities = fitted.model.memory(fitted.embeddings[rows]).clamp(-1, 1).cpu().numpy()
    allowed = fitted.model.memory.labels.cpu().numpy() == classes[:, None]
    allowed &= references != rows[:, None]
    preferred = allowed & trusted[references]
    allowed = np.where(preferred.any(axis=1, keepdims=True), preferred, allowed)
    order = np.argsort(np.where(allowed, -similarities, np.inf), axis=1, kind="stable")
    return [
        [
            Near(int(references[column]), float(similarities[index, column]))
            for column in columns
            if allowed[index, column]
        ]
        for index, columns in enumerate(order[:, :count].tolist())
    ]
