"""The model labels in a training pool, and the two schemes by which it grows."""

from dataclasses import dataclass

import numpy as np

from hamlet.toolkit.stats.arrays import Booleans, Floats, Integers

# A label must at least be likelier than all other classes together.
LEAST_CONFIDENCE = 0.5


@dataclass(frozen=True)
class Decoded:
    """Unlabelled rows, with a model's opinion of each."""

    rows: Integers
    # (len(rows), k)
    probabilities: Floats

    @property
    def labels(self) -> Integers:
        return np.asarray(self.probabilities.argmax(axis=1))

    @property
    def confidences(self) -> Floats:
        return np.asarray(self.probabilities.max(axis=1))

    def class_counts(self) -> Integers:
        return np.bincount(self.labels, minlength=self.probabilities.shape[1])

    def take(self, chosen: Integers | Booleans) -> "Decoded":
        return Decoded(self.rows[chosen], self.probabilities[chosen])

    def joined(self, other: "Decoded") -> "Decoded":
        return Decoded(
            np.concatenate([self.rows, other.rows]),
            np.concatenate([self.probabilities, other.probabilities]),
        )

    def by_volume(self, wanted: Floats) -> "Decoded":
        """The most confident of each class: at most `wanted` (k,), rounded up."""
        order = np.argsort(-self.confidences, kind="stable")
        order = order[self.confidences[order] > LEAST_CONFIDENCE]
        labels = self.labels[order]
        counts = np.ceil(wanted).astype(np.int64)
        return self.take(
            np.concatenate([order[labels == label][:count] for label, count in enumerate(counts)])
        )

    def by_threshold(self, thresholds: Floats) -> "Decoded":
        return self.take(self.confidences >= thresholds[self.labels])

    def least_confidences(self) -> Floats:
        """(k,) Infinite for a class that has no row, so that as a threshold it admits none."""
        least = np.full(self.probabilities.shape[1], np.inf)
        np.minimum.at(least, self.labels, self.confidences)
        return least
