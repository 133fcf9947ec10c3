"""The array types of this package, and small operations that its modules share."""

from collections.abc import Hashable, Iterable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Booleans = NDArray[np.bool_]

# In place of a class, rater or patient that is not known.
MISSING = -1


def encode(names: Iterable[Hashable | None]) -> Integers:
    """Number names from 0 in order of first appearance; None becomes MISSING."""
    numbers: dict[Hashable, int] = {}
    codes = [MISSING if name is None else numbers.setdefault(name, len(numbers)) for name in names]
    return np.array(codes, dtype=np.int64)


def one_hot(labels: Integers, n_classes: int) -> Floats:
    """(n, n_classes), with a row of zeros for MISSING."""
    return np.equal.outer(labels, np.arange(n_classes)).astype(np.float64)


def normalise(weights: Floats) -> Floats:
    """Scale the last axis to sum to 1. A row of zeros stays zero."""
    totals = weights.sum(axis=-1, keepdims=True)
    return np.asarray(weights / np.where(totals > 0, totals, 1.0))


def softmax(logits: Floats) -> Floats:
    return normalise(np.exp(logits - logits.max(axis=-1, keepdims=True)))


def sum_by(groups: Integers, values: Floats, n_groups: int) -> Floats:
    """Add the rows of `values` (n, k) within each group, giving (n_groups, k)."""
    columns = [np.bincount(groups, weights=column, minlength=n_groups) for column in values.T]
    return np.stack(columns, axis=1).astype(np.float64, copy=False)
