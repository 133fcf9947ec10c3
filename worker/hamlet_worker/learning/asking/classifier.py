"""A classifier that is fitted in a moment: the starter's opinion, corrected by the answers.

The correction is a Gaussian process on the logits, whose covariance `Pool` gives. So an answer
counts most for sequences that look alike, are of the same patient, or lie close in time.
"""

import numpy as np

from hamlet.toolkit.stats.arrays import (
    MISSING,
    Booleans,
    Floats,
    Integers,
    normalise,
    one_hot,
    softmax,
)
from hamlet_worker.learning.asking.pool import Pool

# Fitting grows with the cube of this number.
MOST_LABELS = 1500

_STARTER_WEIGHT = 1.5
_STARTER_FLOOR = 0.01
_ABSENCE_WEIGHT, _ABSENCE_LABELS = 1.5, 10
_LEAST_FOR_UNKNOWN = 0.1
_ITERATIONS = 200
_ROWS_AT_ONCE = 2000
# That a window has the class of the one before it, whatever they show.
_PERSISTENCE = 0.7


def classify(pool: Pool, labels: Integers) -> Floats:
    """Probabilities (n, k) for every row. `labels` holds class indices, or MISSING."""
    logits = _STARTER_WEIGHT * np.log(_starter_opinion(pool.starter_probs) + _STARTER_FLOOR)
    n_classes = logits.shape[1]
    taught = teaching_rows(pool, labels != MISSING, labels)
    if len(taught):
        targets = one_hot(labels[taught], n_classes)
        weights = _fit(pool.covariance(taught, taught).astype(np.float64), logits[taught], targets)
        for rows in np.array_split(np.arange(len(pool)), len(pool) // _ROWS_AT_ONCE + 1):
            logits[rows] += pool.covariance(rows, taught) @ weights
        logits -= _absence_penalties(targets)
    return _smooth_in_time(pool, softmax(logits), labels)


def teaching_rows(
    pool: Pool, known: Booleans, labels: Integers, most: int = MOST_LABELS
) -> Integers:
    """The `known` rows or, if they are too many, an even share for each class of each patient."""
    rows = np.flatnonzero(known)
    if len(rows) <= most:
        return rows
    rows = np.random.default_rng(0).permutation(rows)
    groups = pool.patients[rows] * (labels.max() + 1) + labels[rows]
    order = np.argsort(groups, kind="stable")
    turns = np.empty(len(rows), dtype=np.int64)
    turns[order] = np.arange(len(rows)) - np.searchsorted(groups[order], groups[order])
    return np.sort(rows[np.argsort(turns, kind="stable")[:most]])


def _starter_opinion(starter_probs: Floats) -> Floats:
    """The classes that the starter does not know share what it gives to none of the others."""
    unknown = starter_probs.max(axis=0) == 0
    if not unknown.any():
        return normalise(starter_probs)
    rest = (1 - starter_probs.sum(axis=1, keepdims=True)).clip(min=_LEAST_FOR_UNKNOWN)
    return normalise(starter_probs + unknown * rest / unknown.sum())


def _absence_penalties(targets: Floats) -> Floats:
    """(k,) A class that no label has shown grows less likely with every label.

    Labels of a single class say nothing of the kind: they may be marks of seizures alone.
    """
    absent = targets.max(axis=0) == 0
    if (~absent).sum() < 2:
        return np.zeros(len(absent))
    return np.asarray(absent * _ABSENCE_WEIGHT * np.log1p(len(targets) / _ABSENCE_LABELS))


def _fit(covariance: Floats, offsets: Floats, targets: Floats) -> Floats:
    """The most probable weights (m, k), such that the logits are `offsets + covariance @ weights`.

    A softmax's curvature is at most a half, so Newton's steps with that bound in its place never
    overshoot, and share one inverse. Momentum makes up for their caution.
    """
    inverse = np.linalg.inv(np.eye(len(covariance)) + covariance / 2)
    weights = ahead = np.zeros_like(targets)
    for step in range(_ITERATIONS):
        residuals = targets - softmax(offsets + covariance @ ahead) - ahead
        weights, before = ahead + inverse @ residuals, weights
        if np.abs(residuals).max() < 1e-3:
            break
        ahead = weights + step / (step + 3) * (weights - before)
    return weights


def _smooth_in_time(pool: Pool, probabilities: Floats, labels: Integers) -> Floats:
    """Weigh each row with its two neighbours, since patterns outlast a window."""
    n_classes = probabilities.shape[1]
    evidence = np.where((labels != MISSING)[:, None], one_hot(labels, n_classes), probabilities)
    messages = _PERSISTENCE * evidence + (1 - _PERSISTENCE) / n_classes
    later = np.flatnonzero(pool.follows_previous())
    smoothed = probabilities.copy()
    smoothed[later] *= messages[later - 1]
    smoothed[later - 1] *= messages[later]
    return normalise(smoothed)
