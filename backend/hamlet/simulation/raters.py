"""How simulated raters go wrong: by a slip on one sequence, or by habit for a whole patient."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.simulation.borderline import RIVALS
from hamlet.simulation.randomness import chance, pick

RATERS = ("simulated-rater-1", "simulated-rater-2", "simulated-rater-3")

_HABIT_SHARE = 0.3
_BORDERLINE_RISK = 3.0
_WRONG_KEY_SHARE = 0.2


def rate_cohort(
    rng: Generator,
    true_labels: Sequence[Sequence[str]],
    rivals: Sequence[Sequence[str | None]],
    error_rate: float,
) -> list[list[str]]:
    """Label each patient's sequences so that `error_rate` of all, to the nearest one, are wrong.

    Up to three in ten errors are habits. The rest are slips, likelier on borderline sequences.
    """
    labels = [list(patient) for patient in true_labels]
    n_errors = round(error_rate * sum(map(len, labels)))
    n_slips = n_errors - _form_habits(rng, labels, int(_HABIT_SHARE * n_errors))
    still_right = [
        (patient, index)
        for patient, truths in enumerate(true_labels)
        for index, truth in enumerate(truths)
        if labels[patient][index] == truth
    ]
    risks = np.array([_BORDERLINE_RISK if rivals[p][i] else 1.0 for p, i in still_right])
    for row in rng.choice(len(risks), n_slips, replace=False, p=risks / risks.sum()):
        patient, index = still_right[row]
        labels[patient][index] = rivals[patient][index] or mistake(rng, labels[patient][index])
    return labels


def mistake(rng: Generator, label: str) -> str:
    """A wrong answer: mostly a class that `label` resembles, at times any other."""
    if chance(rng, _WRONG_KEY_SHARE):
        return pick(rng, {name: 1 for name in DEFAULT_CLASSES if name != label})
    return pick(rng, RIVALS[label])


def _form_habits(rng: Generator, labels: list[list[str]], most_errors: int) -> int:
    """For some patients, call one class by another's name throughout. Return the errors made."""
    n_errors = 0
    for patient in rng.permutation(len(labels)):
        misread = labels[patient][rng.integers(len(labels[patient]))]
        count = labels[patient].count(misread)
        if n_errors + count <= most_errors:
            habit = pick(rng, RIVALS[misread])
            labels[patient] = [habit if label == misread else label for label in labels[patient]]
            n_errors += count
    return n_errors
