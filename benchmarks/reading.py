"""Signals in memory, read for the models just as stored ones are."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from hamlet.simulation.cohort import SimulatedRecording
from hamlet.toolkit.eeg.arrays import Signal, no_signal, true_runs
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.eeg.frames import Measures
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES
from hamlet_worker.learning.data.dataset import Readings
from hamlet_worker.learning.detector.background import read_background
from hamlet_worker.learning.detector.network import Detector, load_detector
from hamlet_worker.learning.steps.reading import read_excerpts


@dataclass(frozen=True)
class InMemory:
    """A recording."""

    signal: Signal
    ch_names: Sequence[str] = BIPOLAR_NAMES

    @property
    def stretches(self) -> list[tuple[int, int]]:
        return true_runs(~np.isnan(self.signal).all(axis=0))

    def read_spans(self, spans: Sequence[tuple[int, int]]) -> list[Signal]:
        signals = [no_signal(len(self.signal), stop - start) for start, stop in spans]
        for signal, (start, stop) in zip(signals, spans, strict=True):
            inside = self.signal[:, max(start, 0) : stop]
            signal[:, max(-start, 0) :][:, : inside.shape[1]] = inside
        return signals

    def read(
        self,
        detector: Detector,
        window_seconds: float,
        start_seconds: Sequence[float] | None = None,
        background: Measures | None = None,
    ) -> Readings:
        """By default the windows of its grid, as the patient's only recording."""
        length = round(window_seconds * SFREQ)
        starts = np.arange(0, self.signal.shape[1] - length + 1, length)
        if start_seconds is not None:
            starts = np.rint(np.multiply(start_seconds, SFREQ)).astype(np.int64)
        background = read_background([self]) if background is None else background
        return join(each.read(detector) for each in read_excerpts(self, starts, length, background))


def read_simulated(recordings: Iterable[SimulatedRecording]) -> Readings:
    detector = load_detector()
    return join(
        InMemory(each.signal, each.ch_names).read(detector, each.window_seconds)
        for each in recordings
    )


def join(parts: Iterable[Readings]) -> Readings:
    pairs = [(part.inputs[np.arange(len(part))], part.changes) for part in parts]
    inputs, changes = zip(*pairs, strict=True)
    return Readings(np.concatenate(inputs), np.concatenate(changes))
