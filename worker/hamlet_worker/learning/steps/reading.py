"""From a recording's signal to what the models read of its windows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.filters import LOW_PASS_MARGIN, low_pass
from hamlet.toolkit.eeg.frames import (
    FRAME_SAMPLES,
    HOP_SAMPLES,
    Measures,
    cut_frames,
    measure_frames,
)
from hamlet.toolkit.eeg.montages import to_bipolar
from hamlet.toolkit.stats.arrays import Integers
from hamlet_worker.learning.data.dataset import Readings
from hamlet_worker.learning.detector.background import SignalSource
from hamlet_worker.learning.detector.changes import find_changes, window_frames
from hamlet_worker.learning.detector.network import Detector
from hamlet_worker.learning.encoders.inputs import prepare_inputs

# 32 windows of 16 s, or about 8 MB if they are adjacent. Reading them takes five times that.
_BATCH_SAMPLES = 102_400
_MOST_WINDOWS = 256


@dataclass(frozen=True)
class Excerpt:
    """The unfiltered signal around some windows of one recording. It needs no database or file."""

    # One for each run of windows whose contexts overlap, with the starts of those windows.
    signals: list[Signal]
    runs: list[Integers]
    ch_names: Sequence[str]
    window_samples: int
    background: Measures

    def __len__(self) -> int:
        return sum(map(len, self.runs))

    def read(self, detector: Detector) -> Readings:
        windows, frames = [], []
        measures: list[Measures] = []
        for signal, starts in zip(self.signals, self.runs, strict=True):
            numbers = window_frames(starts, self.window_samples)
            bipolar = to_bipolar(signal, self.ch_names)
            windows.append(self._windows(bipolar, starts - numbers.min() * HOP_SAMPLES))
            frames.append(numbers - numbers.min() + sum(map(len, measures)))
            measures.append(measure_frames(cut_frames(bipolar)))
        return Readings(
            prepare_inputs(np.concatenate(windows)),
            find_changes(
                detector, np.concatenate(measures), self.background, np.concatenate(frames)
            ),
        )

    def _windows(self, bipolar: Signal, starts: Integers) -> NDArray[np.float32]:
        first = starts[0] - LOW_PASS_MARGIN
        filtered = low_pass(bipolar[:, first : starts[-1] + self.window_samples + LOW_PASS_MARGIN])
        return np.stack([filtered[:, at : at + self.window_samples] for at in starts - first])


def read_excerpts(
    recording: SignalSource, starts: Integers, window_samples: int, background: Measures
) -> Iterator[Excerpt]:
    """The windows that begin at `starts`, which rise, a batch at a time and in that order."""
    size = min(max(_BATCH_SAMPLES // window_samples, 1), _MOST_WINDOWS)
    for batch in np.split(starts, range(size, len(starts), size)):
        frames = window_frames(batch, window_samples)
        firsts = frames.min(axis=(1, 2)) * HOP_SAMPLES
        stops = frames.max(axis=(1, 2)) * HOP_SAMPLES + FRAME_SAMPLES
        runs = np.split(np.arange(len(batch)), np.flatnonzero(firsts[1:] > stops[:-1]) + 1)
        signals = recording.read_spans([(int(firsts[run[0]]), int(stops[run[-1]])) for run in runs])
        yield Excerpt(
            signals, [batch[run] for run in runs], recording.ch_names, window_samples, background
        )
