"""A round's models, and each label's score from one that never saw its patient."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from hamlet.base.errors import InvalidInputError
from hamlet.loop.rounds.settings import RoundSettings, Scoring
from hamlet.toolkit.stats.arrays import Booleans, Floats, Integers
from hamlet_worker.learning.data.dataset import Dataset
from hamlet_worker.learning.data.splits import N_FOLDS, Assignment, Split
from hamlet_worker.learning.steps.fitting import Fitted, fit_model

# Comes by an assignment's model, given which labels the folds support, if any have spoken.
ModelSource = Callable[[Assignment, Booleans | None], Fitted]


@dataclass(frozen=True)
class CrossFit:
    dataset: Dataset
    split: Split
    main: Fitted
    # Empty if the main model scores its own training set.
    folds: list[Fitted]
    # (n, k) Even for an unlabelled row, which no model scores.
    probabilities: Floats

    def scorers(self) -> Iterator[tuple[Fitted, Integers]]:
        """Each model with the rows that it scores. Together they are all the labelled rows."""
        for fold in self.folds:
            yield fold, fold.assignment.held_out
        rows = self.main.assignment.held_out if self.folds else np.flatnonzero(self.split.labelled)
        if len(rows):
            yield self.main, rows

    def supported(self) -> Booleans:
        """(n,) Whether the model that scores a row agrees with its label."""
        return np.asarray(self.probabilities.argmax(axis=1) == self.dataset.labels)


def fold_assignments(split: Split, patients: Integers, settings: RoundSettings) -> list[Assignment]:
    """None where the paper's in-sample way was asked for, or there are too few patients."""
    n_patients = len(np.unique(patients[split.labelled & ~split.tested]))
    assignments = split.fold_assignments()
    too_few = n_patients < N_FOLDS or len(assignments) < 2
    return [] if too_few or settings.scoring is Scoring.IN_SAMPLE else assignments


def require_something_to_learn(labels: Integers, split: Split) -> None:
    if len(np.unique(labels[split.main_assignment().training])) < 2:
        raise InvalidInputError(
            "Outside the test set, the labels are all of one class, so there is nothing to learn. "
            "Add labels of another class, from more patients."
        )


def cross_fit(
    dataset: Dataset, split: Split, settings: RoundSettings, source: ModelSource | None = None
) -> CrossFit:
    """Take the folds' models from `source` and then the main model, or else fit them here."""
    source = source or (lambda rows, supported: fit_model(dataset, rows, settings, None, supported))
    folds = [source(rows, None) for rows in fold_assignments(split, dataset.patients, settings)]
    probabilities = np.full(dataset.targets.shape, 1 / len(dataset.classes))
    for fold in folds:
        probabilities[fold.assignment.held_out] = fold.probabilities(fold.assignment.held_out)

    # Only the main model may hear the folds' verdicts: they rest on every patient's labels.
    supported = probabilities.argmax(axis=1) == dataset.labels if folds else None
    main = source(split.main_assignment(), supported)
    result = CrossFit(dataset, split, main, folds, probabilities)
    for fitted, rows in result.scorers():
        if fitted is main:
            probabilities[rows] = main.probabilities(rows)
    return result
