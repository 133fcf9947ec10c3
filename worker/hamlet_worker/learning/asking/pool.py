"""A project's sequences as the asking sees them, and how much one says about another."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from hamlet.toolkit.stats.arrays import Floats, Integers

_COMPONENTS = 48
_ROWS_FOR_COMPONENTS = 4000
# 0 keeps the components' sizes, and 1 makes them equal.
_WHITENING = 0.5

# Variances of a class's logit, by the reason for which two sequences may share it.
_IN_PROJECT = 2.0
_LINEAR = 8.0
_ALIKE = 8.0
_IN_PATIENT = 1.0
_LINEAR_IN_PATIENT = 8.0
_ALIKE_IN_PATIENT = 12.0
_NEAR_IN_TIME = 3.0
# How fast likeness falls with the squared distance, which is 2 for a typical pair.
_SHARPNESS = 1.0
_REACH_WINDOWS = 3.0


@dataclass(frozen=True)
class Pool:
    """One row a sequence, in order of recording and time."""

    # (n, components), centred, with a mean squared length of 1.
    points: NDArray[np.float32]
    # (n, k) The starter's probabilities; 0 for a class that it does not know.
    starter_probs: Floats
    patients: Integers
    recordings: Integers
    # In windows from the recording's start.
    times: Floats

    @classmethod
    def from_vectors(
        cls,
        vectors: NDArray[np.floating],
        starter_probs: Floats,
        patients: Integers,
        recordings: Integers,
        times: Floats,
    ) -> Self:
        """`vectors` (n, width) are the starter's. Only their main components are kept."""
        sample = vectors[:: -(-len(vectors) // _ROWS_FOR_COMPONENTS)].astype(np.float32)
        centre, spread = sample.mean(axis=0), sample.std(axis=0) + 0.01
        sample = (sample - centre) / spread
        variances, axes = np.linalg.eigh(sample.T @ sample / len(sample))
        variances = variances[-_COMPONENTS:].clip(min=1e-4 * variances[-1] + 1e-12)
        scales = variances ** (-_WHITENING / 2)
        axes = axes[:, -_COMPONENTS:] * scales / np.sqrt(variances @ scales**2) / spread[:, None]
        parts = np.array_split(vectors, len(vectors) // _ROWS_FOR_COMPONENTS + 1)
        points = np.concatenate([(part.astype(np.float32) - centre) @ axes for part in parts])
        return cls(points, starter_probs, patients, recordings, times)

    def __len__(self) -> int:
        return len(self.points)

    def directions(self, rows: Integers) -> NDArray[np.float32]:
        """The rows' points at unit length, so that their products are cosine similarities."""
        points = self.points[rows]
        return np.asarray(points / np.linalg.norm(points, axis=1, keepdims=True).clip(min=1e-9))

    def covariance(self, rows: Integers, columns: Integers) -> NDArray[np.float32]:
        """(rows, columns) How far the truth about two sequences moves together, in logits."""
        left, right = self.points[rows], self.points[columns]
        products = left @ right.T
        distances = (left**2).sum(axis=1)[:, None] + (right**2).sum(axis=1) - 2 * products
        alike = np.exp(-_SHARPNESS * distances.clip(min=0))
        covariance = _IN_PROJECT + _LINEAR * products + _ALIKE * alike

        i, j = np.nonzero(self.patients[rows][:, None] == self.patients[columns])
        apart = np.abs(self.times[rows[i]] - self.times[columns[j]])
        same_recording = self.recordings[rows[i]] == self.recordings[columns[j]]
        near = same_recording * np.exp(-apart / _REACH_WINDOWS)
        covariance[i, j] += (
            _IN_PATIENT
            + _LINEAR_IN_PATIENT * products[i, j]
            + _ALIKE_IN_PATIENT * alike[i, j]
            + _NEAR_IN_TIME * near
        )
        return np.asarray(covariance)

    def follows_previous(self) -> NDArray[np.bool_]:
        """(n,) Whether a sequence begins where the row before it ends, give or take half."""
        adjacent = (np.diff(self.recordings) == 0) & (np.diff(self.times) <= 1.5)
        return np.concatenate([[False], adjacent])
