"""The rows that `hamlet score` prints for one recording."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hamlet.base.classes import is_background
from hamlet.features.exports.formats.cells import number_text
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.stats.arrays import Floats, Integers
from hamlet.toolkit.tabular.formulas import escape

EPISODE_COLUMNS = ["recording", "start", "duration", "label", "confidence"]


def window_columns(classes: Sequence[str]) -> list[str]:
    return ["recording", "start", "duration", "predicted", *(f"p_{name}" for name in classes)]


@dataclass(frozen=True)
class ScoredRecording:
    name: str
    classes: Sequence[str]
    window_samples: int
    # (n,) Each window's first sample, rising.
    starts: Integers
    # (n, k)
    probabilities: Floats

    def windows(self) -> Iterator[list[str]]:
        for start, probabilities in zip(self.starts, self.probabilities, strict=True):
            first_cells = self._cells(start, 1, int(probabilities.argmax()))
            yield [*first_cells, *map(number_text, probabilities.tolist())]

    def episodes(self) -> Iterator[list[str]]:
        """Each run of adjacent windows of one class, with its mean probability. Other has none."""
        predicted = self.probabilities.argmax(axis=1)
        ends = (np.diff(predicted) != 0) | (np.diff(self.starts) != self.window_samples)
        for run in np.split(np.arange(len(predicted)), np.flatnonzero(ends) + 1):
            if not is_background(self.classes[label := predicted[run[0]]]):
                confidence = self.probabilities[run, label].mean()
                yield [*self._cells(self.starts[run[0]], len(run), label), f"{confidence:.4f}"]

    def _cells(self, start: int, n_windows: int, label: int) -> list[str]:
        times = (int(start) / SFREQ, n_windows * self.window_samples / SFREQ)
        return [escape(self.name), *map(number_text, times), escape(self.classes[label])]
