"""A recording's file as the models read it."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from hamlet.data.labels.placement import Timeline, free_grid
from hamlet.data.recordings.signal_store import CHUNK_SAMPLES, as_stored
from hamlet.toolkit.eeg.arrays import Signal, no_signal
from hamlet.toolkit.eeg.conversion import Conversion
from hamlet.toolkit.stats.arrays import Integers

# One batch's context reaches this far back into the batch before.
_MINUTES_KEPT = 4


class FileRecording:
    """A `SignalSource` that gives the very samples that an import of the file would store.

    A network that computes in half precision can tell even the rounding to 16 bits.
    """

    def __init__(self, name: str, conversion: Conversion) -> None:
        self.name = name
        self.ch_names = conversion.ch_names
        self.stretches = conversion.stretches
        self._conversion = conversion
        self._minute = lru_cache(_MINUTES_KEPT)(self._read_minute)

    def window_starts(self, window_samples: int) -> Integers:
        """The first sample of each window of the grid that holds signal throughout."""
        timeline = Timeline(self.name, self.stretches, None, None)
        return np.array(free_grid(timeline, window_samples, ()), dtype=np.int64)

    def read_spans(self, spans: Sequence[tuple[int, int]]) -> list[Signal]:
        return [self._read(start, stop) for start, stop in spans]

    def forget_signal(self) -> None:
        self._minute.cache_clear()

    def _read(self, start: int, stop: int) -> Signal:
        signal = no_signal(len(self.ch_names), stop - start)
        first, after = max(start, 0), min(stop, self._conversion.n_samples)
        for at in range(first - first % CHUNK_SAMPLES, after, CHUNK_SAMPLES):
            low, high = max(first, at), min(after, at + CHUNK_SAMPLES)
            signal[:, low - start : high - start] = self._minute(at)[:, low - at : high - at]
        return signal

    def _read_minute(self, start: int) -> Signal:
        stop = min(start + CHUNK_SAMPLES, self._conversion.n_samples)
        return as_stored(self._conversion.read(start, stop))
