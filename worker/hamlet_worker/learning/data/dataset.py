"""The sequences that a round learns from, as arrays with one row each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from hamlet.loop.rounds.model_file import ModelFile
from hamlet.toolkit.eeg.frames import N_MEASURES
from hamlet.toolkit.stats.arrays import MISSING, Booleans, Floats, Integers

# For each window: the log-odds of a seizure, and three summaries of its measures.
N_CHANGES = 1 + 3 * N_MEASURES


class Inputs(Protocol):
    """Model inputs by row: an array, or something larger than memory that reads like one."""

    def __getitem__(self, rows: Integers, /) -> NDArray[np.float16]: ...


@dataclass(frozen=True)
class Readings:
    """What the models read of some windows. No label has a part in it."""

    # Each window by itself, for an encoder.
    inputs: Inputs
    # (n, N_CHANGES) Each window in its context and against the patient's background.
    changes: NDArray[np.float32]

    def __len__(self) -> int:
        return len(self.changes)


@dataclass(frozen=True)
class Dataset:
    readings: Readings
    classes: Sequence[str]
    # (n,) An index into `classes`, or MISSING.
    labels: Integers
    # (n, k) Each class's share of the votes; all zero for an unlabelled row.
    targets: Floats
    # (n,) Whether an expert's review stands behind the label.
    confirmed: Booleans
    # (n,) Numbered from 0.
    patients: Integers
    # What takes the starter's place, with its outputs in the names of `classes`.
    starting_model: ModelFile | None = None

    def class_counts(self, rows: Integers | None = None) -> Integers:
        labels = self.labels if rows is None else self.labels[rows]
        return np.bincount(labels[labels != MISSING], minlength=len(self.classes))
