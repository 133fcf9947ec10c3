"""A file as Hamlet stores it: named rows of microvolts at 200 Hz, with NaN in the gaps."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hamlet.toolkit.eeg.arrays import Signal, no_signal
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.eeg.layout import Row
from hamlet.toolkit.eeg.readers.source import Source
from hamlet.toolkit.eeg.readers.timeline import Stretch
from hamlet.toolkit.eeg.resampling import resample
from hamlet.toolkit.eeg.survey import StoredSpan, group_by_sfreq, read_finite


class GridStretch(NamedTuple):
    """Where a stretch of the file lies, in samples at 200 Hz."""

    start: int
    stop: int
    stretch: Stretch


@dataclass(frozen=True)
class Conversion:
    source: Source
    rows: list[Row]
    # Microvolts per unit of each channel that is used, by its index.
    gains: dict[int, float]
    on_grid: list[GridStretch]
    # The same for the same microvolts at the same times, whatever else the header says.
    digest: str
    warnings: list[str]
    # The stretches with the marked pauses left in, as release 0.1.0 stored them.
    with_pauses: list[GridStretch]

    @property
    def ch_names(self) -> list[str]:
        return [row.name for row in self.rows]

    @property
    def stretches(self) -> list[tuple[int, int]]:
        return [(part.start, part.stop) for part in self.on_grid]

    @property
    def n_samples(self) -> int:
        return self.on_grid[-1].stop

    def as_stored(self, stretches: Sequence[tuple[int, int]]) -> "Conversion":
        """The conversion that gives a stored recording, which has these stretches, its signal."""
        has_pauses = list(stretches) == [(part.start, part.stop) for part in self.with_pauses]
        return replace(self, on_grid=self.with_pauses) if has_pauses else self

    def read(self, start: int, stop: int) -> Signal:
        """(len(ch_names), stop - start)."""
        signal = no_signal(len(self.rows), stop - start)
        for part in self._overlapping(start, stop):
            first, after = max(start, part.start), min(stop, part.stop)
            channels = self._resample(part.stretch, first - part.start, after - part.start)
            for row, out in zip(self.rows, signal[:, first - start : after - start], strict=True):
                out[:] = 0 if row.plus is None else channels[row.plus]
                if row.minus is not None:
                    out -= channels[row.minus]
        return signal

    def chunks(self, length: int) -> Iterator[tuple[int, Signal]]:
        """Number and signal of each consecutive run of `length` samples that is not all gap."""
        for number, start in enumerate(range(0, self.n_samples, length)):
            stop = min(start + length, self.n_samples)
            if self._overlapping(start, stop):
                yield number, self.read(start, stop)

    def _overlapping(self, start: int, stop: int) -> list[GridStretch]:
        first = bisect_right(self.on_grid, start, key=lambda part: part.stop)
        after = bisect_left(self.on_grid, stop, key=lambda part: part.start)
        return self.on_grid[first:after]

    @cached_property
    def _groups(self) -> dict[Fraction, list[int]]:
        return group_by_sfreq(self.source, self.gains)

    def _resample(self, stretch: Stretch, start: int, stop: int) -> dict[int, Signal]:
        channels: dict[int, Signal] = {}
        for sfreq, indices in self._groups.items():
            signal = self._resample_group(stretch, sfreq, indices, start, stop)
            channels.update(zip(indices, signal, strict=True))
        return channels

    def _resample_group(
        self, stretch: Stretch, sfreq: Fraction, indices: list[int], start: int, stop: int
    ) -> Signal:
        offset = int(stretch.stored_start * sfreq)
        gains = np.array([self.gains[index] for index in indices], dtype=np.float32)[:, None]

        def read(first: int, after: int) -> Signal:
            return read_finite(self.source, indices, offset + first, offset + after) * gains

        n_input = int(stretch.stored_stop * sfreq) - offset
        return resample(read, n_input, sfreq / stretch.pace, start, stop)


def lay_on_grid(stretches: list[Stretch], blanks: list[StoredSpan]) -> list[GridStretch]:
    """Put the stretches, less the blanks, on the 200 Hz grid, at least one sample apart."""
    parts = [part for stretch in stretches for part in _without(stretch, blanks)]
    starts = [round(part.onset_second * SFREQ) for part in parts]
    stops = [
        start + round(part.duration_seconds * SFREQ)
        for start, part in zip(starts, parts, strict=True)
    ]
    for number, following in enumerate(starts[1:]):
        stops[number] = min(stops[number], following - 1)
    on_grid = map(GridStretch, starts, stops, parts)
    return [part for part in on_grid if part.start < part.stop]


def _without(stretch: Stretch, blanks: list[StoredSpan]) -> Iterator[Stretch]:
    start = stretch.stored_start
    for blank_start, blank_stop in [*sorted(blanks), (stretch.stored_stop, stretch.stored_stop)]:
        if start < (stop := min(blank_start, stretch.stored_stop)):
            onset = stretch.onset_second + float((start - stretch.stored_start) * stretch.pace)
            yield replace(stretch, onset_second=onset, stored_start=start, stored_stop=stop)
        start = max(start, blank_stop)
