"""What a ranking may know about each sequence."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hamlet.toolkit.stats.arrays import MISSING, Booleans, Floats, Integers


@dataclass(frozen=True)
class Timeline:
    """Where each sequence lies: its recording (any integer) and its start in that recording."""

    recordings: Integers
    start_seconds: Floats
    window_seconds: float

    def order(self) -> Integers:
        """The rows by recording, then by time."""
        return np.lexsort((self.start_seconds, self.recordings))

    def windows_between(self, earlier: Integers, later: Integers) -> Floats:
        """From start to start, for pairs of rows; infinite between recordings."""
        windows = (self.start_seconds[later] - self.start_seconds[earlier]) / self.window_seconds
        return np.where(self.recordings[later] == self.recordings[earlier], windows, np.inf)


@dataclass(frozen=True)
class Evidence:
    """One row a sequence. Only `context` looks beyond the labels and the probabilities."""

    # (n,) The current class; MISSING for an unlabelled sequence, which is never flagged.
    labels: Integers
    # (n, k) From a model that did not train on the row. Rows sum to 1.
    pred_probs: Floats
    # (n,) Integers from 0 up. A MISSING patient is one of their own.
    patients: Integers | None = None
    # (n,) Who gave the first label: integers from 0 up, or MISSING.
    raters: Integers | None = None
    timeline: Timeline | None = None
    # (n,) Whether an expert's review stands behind the current label.
    reviewed: Booleans | None = None
    # (n,) The class before any review, or MISSING.
    first_labels: Integers | None = None
    # The class that `context` must not wash out; see `find_seizure_class`.
    seizure_class: int | None = None
    # (n, width) How each window looks. No label may have had a part in it.
    measures: Floats | None = None
    # (k,) How much it matters to miss each class.
    class_weights: Floats | None = None

    def patient_numbers(self) -> Integers:
        """Each row's patient, numbered from 0 without holes."""
        own = -1 - np.arange(len(self.labels))
        if self.patients is not None:
            own = np.where(self.patients == MISSING, own, self.patients)
        return np.unique(own, return_inverse=True)[1]


def find_seizure_class(classes: Sequence[str]) -> int | None:
    """The position of the class that stands for seizures, under one of its usual names."""
    names = {"seizure", "seizures", "sz", "seiz", "ictal"}
    return next((index for index, name in enumerate(classes) if name.casefold() in names), None)
