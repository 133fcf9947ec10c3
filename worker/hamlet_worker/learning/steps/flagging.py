"""Step 4 of the paper's algorithm: the flags, and the references that explain them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import torch

from hamlet.loop.rounds.settings import ReferenceChoice, RoundSettings, Scoring
from hamlet.toolkit.stats.arrays import Booleans, Integers
from hamlet.toolkit.stats.ranking import ChosenFlag, Evidence, choose_flags
from hamlet_worker.learning.nnk.weights import N_NEIGHBOURS, nnk_weights
from hamlet_worker.learning.steps.cross_fitting import CrossFit
from hamlet_worker.learning.steps.fitting import Fitted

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
    weights = [settings.class_weights.get(name, 1.0) for name in fit.dataset.classes]
    changes = fit.dataset.readings.changes
    return choose_flags(
        replace(
            evidence,
            measures=changes.astype(np.float64) if changes.size else None,
            class_weights=np.array(weights),
        ),
        settings.strategies,
        settings.flags_wanted(int(fit.split.labelled.sum())),
        in_test_set=fit.split.tested,
        eligible=eligible if settings.scoring is Scoring.OUTSIDE else eligible & judged,
        has_reference=has_reference,
    )


def nearest_references(
    fit: CrossFit, suggested: dict[int, int], choice: ReferenceChoice = ReferenceChoice.NEAREST
) -> dict[int, list[Near]]:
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
            alike = _nearest(fitted, rows, classes, trusted, _OF_SUGGESTED_CLASS, choice)
            contrast = _nearest(fitted, rows, labels, trusted, _OF_CURRENT_LABEL, choice)
            for index, row in enumerate(rows.tolist()):
                differs = classes[index] != labels[index]
                found[row] = alike[index] + (contrast[index] if differs else [])
    return found


@torch.no_grad()
def _nearest(
    fitted: Fitted,
    rows: Integers,
    classes: Integers,
    trusted: Booleans,
    count: int,
    choice: ReferenceChoice,
) -> list[list[Near]]:
    """Up to `count` of each row's class, leaving out doubtful references if it has others."""
    references = fitted.reference_rows
    similarities = fitted.model.memory(fitted.embeddings[rows]).clamp(-1, 1).cpu().numpy()
    allowed = fitted.model.memory.labels.cpu().numpy() == classes[:, None]
    allowed &= references != rows[:, None]
    preferred = allowed & trusted[references]
    allowed = np.where(preferred.any(axis=1, keepdims=True), preferred, allowed)
    order = np.argsort(np.where(allowed, -similarities, np.inf), axis=1, kind="stable")
    order = order[:, : N_NEIGHBOURS if choice is ReferenceChoice.NNK else count]
    shown = np.take_along_axis(allowed, order, axis=1)
    if choice is ReferenceChoice.NNK:
        shown &= _heaviest(fitted, rows, order, shown, count)
    return [
        [
            Near(int(references[column]), float(similarities[index, column]))
            for column in columns[shown[index]]
        ]
        for index, columns in enumerate(order)
    ]


def _heaviest(
    fitted: Fitted, rows: Integers, order: Integers, allowed: Booleans, count: int
) -> Booleans:
    """Of the references in `order`: the nearest, and those with the largest NNK weights."""
    memory = fitted.model.memory
    weights = nnk_weights(
        memory.direction(fitted.embeddings[rows]),
        memory.directions[order],
        torch.from_numpy(allowed).to(memory.directions.device),
    )
    weights[:, 0] = torch.inf
    ranks = weights.argsort(dim=1, descending=True, stable=True).argsort(dim=1)
    return ((ranks < count) & (weights > 0)).cpu().numpy()
