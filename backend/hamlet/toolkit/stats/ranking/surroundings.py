"""Sums over the sequences around each one. None of them includes the sequence itself."""

import numpy as np

from hamlet.toolkit.stats.arrays import Floats, Integers, sum_by
from hamlet.toolkit.stats.ranking.evidence import Timeline

# How many windows away a sequence still counts as a neighbour.
_REACH = 3
_APART = 6
_MOST_COMPARED = 1000
# Of the typical squared distance between two of a patient's windows.
_LIKENESS = 0.25
_PRIOR_LIKENESS = 0.2


def subgroups(groups: Integers, within: Integers) -> Integers:
    """Number the distinct pairs from 0. `groups` counts from 0; `within` may be MISSING."""
    return np.unique(groups * (within.max() + 2) + within, return_inverse=True)[1]


def over_group(groups: Integers, values: Floats) -> Floats:
    """Add `values` (n, k), which are not negative, over the other rows of each row's group."""
    return np.maximum(sum_by(groups, values, int(groups.max()) + 1)[groups] - values, 0)


def over_lookalikes(groups: Integers, probabilities: Floats, values: Floats) -> Floats:
    """Like `over_group`, weighting each row by the chance that the model gives both one class.

    So a patient's few seizures are compared with each other, and not with the pattern that fills
    the rest of the recording.
    """
    total = np.zeros_like(values)
    for of_class in probabilities.T[:, :, None]:
        total += of_class * over_group(groups, of_class * values)
    return total


def over_neighbours(timeline: Timeline | None, values: Floats) -> Floats:
    """Add `values` over nearby rows: fully for an adjacent window, half for the next, and so on."""
    total = np.zeros_like(values)
    if timeline is None:
        return total
    order = timeline.order()
    for step in range(1, _REACH + 1):
        earlier, later = order[:-step], order[step:]
        windows = timeline.windows_between(earlier, later)
        closeness = np.where(windows <= _REACH, 0.5 ** np.maximum(windows - 1, 0), 0)[:, None]
        total[earlier] += closeness * values[later]
        total[later] += closeness * values[earlier]
    return total


def over_similar(
    patients: Integers, measures: Floats, timeline: Timeline, values: Floats
) -> Floats:
    """Average `values` over the patient's windows that look like each row, shrunk towards 0.

    Those near it in time are left out, since a rater who misread it will have misread them too.
    """
    means = np.zeros_like(values)
    order = timeline.order()
    order = order[np.argsort(patients[order], kind="stable")]
    for own in np.split(order, np.flatnonzero(np.diff(patients[order])) + 1):
        for rows in np.array_split(own, len(own) // _MOST_COMPARED + 1):
            apart = np.abs(timeline.windows_between(rows[:, None], rows)) > _APART
            if apart.any():
                sizes = np.square(measures[rows]).sum(axis=1)
                distances = sizes[:, None] + sizes - 2 * measures[rows] @ measures[rows].T
                reach = _LIKENESS * np.median(distances[apart]) + 1e-9
                likeness = apart * np.exp(-distances.clip(0) / reach)
                means[rows] = (
                    likeness @ values[rows] / (likeness.sum(axis=1)[:, None] + _PRIOR_LIKENESS)
                )
    return means
