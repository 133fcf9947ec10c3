"""The binary screen that sets one class, usually Other, aside (the paper's section 4.1.3)."""

from dataclasses import replace

import numpy as np

from hamlet.loop.rounds.performance import measure_performance
from hamlet.loop.rounds.report_schemas import Screen
from hamlet.loop.rounds.settings import RoundSettings
from hamlet.toolkit.stats.arrays import MISSING, Booleans, one_hot
from hamlet_worker.learning.data.dataset import Dataset
from hamlet_worker.learning.data.splits import Split
from hamlet_worker.learning.steps.fitting import Fitted, fit_model
from hamlet_worker.learning.steps.scoring import ASIDE, PATTERN, SCREEN
from hamlet_worker.learning.training.progress import SILENT, Progress


def fit_screen(
    dataset: Dataset,
    split: Split,
    aside: Booleans,
    class_name: str,
    seed: int,
    progress: Progress = SILENT,
) -> tuple[Fitted, Screen]:
    """Tell the rows that are `aside` from the labelled ones, and say how well that goes.

    It is judged on the test set, or else on one fold, which it then does not learn from.
    """
    labels = np.select([aside, split.labelled], [ASIDE, PATTERN], MISSING)
    binary = replace(dataset, classes=("", class_name), labels=labels, targets=one_hot(labels, 2))
    split = replace(split, labelled=labels != MISSING)
    assignment = split.main_assignment()
    if not len(assignment.held_out):
        sound = (
            fold for fold in split.fold_assignments() if binary.class_counts(fold.training).all()
        )
        assignment = next(sound, assignment)
    fitted = fit_model(
        binary, replace(assignment, name=SCREEN), RoundSettings(seed=seed), progress=progress
    )

    rows = assignment.held_out
    shares: list[float | None] = [None, None]
    if len(rows):
        predicted = fitted.probabilities(rows).argmax(axis=1)
        shares = measure_performance(labels[rows], predicted, 2).sensitivity
    return fitted, Screen(
        set_aside=class_name,
        sequences=len(rows),
        sensitivity=shares[PATTERN],
        specificity=shares[ASIDE],
    )
