"""The sequences that a round learns from, as arrays with one row each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from hamlet.toolkit.stats.arrays import MISSING, Booleans, Floats, Integers


class Inputs(Protocol):
    """Model inputs by row: an array, or something larger than memory that reads like one."""

    def __getitem__(self, rows: Integers, /) -> NDArray[np.float16]: ...


@dataclass(frozen=True)
class Dataset:
    inputs: Inputs
    classes: Sequence[str]
    # (n,) An index into `classes`, or MISSING.
    labels: Integers
    # (n, k) Each class's share of the votes; all zero for an unlabelled row.
    targets: Floats
    # (n,) Whether an expert's review stands behind the label.
    confirmed: Booleans
    # (n,) Numbered from 0.
    patients: Integers

    def class_counts(self, rows: Integers | None = None) -> Integers:
        labels = self.labels if rows is None else self.labels[rows]
        return np.bincount(labels[labels != MISSING], minlength=len(self.classes))
