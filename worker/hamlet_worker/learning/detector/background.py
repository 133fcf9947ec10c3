"""A patient's background: what is usual on each channel, from their signal alone."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.frames import (
    FRAME_SAMPLES,
    HOP_SAMPLES,
    N_LEVELS,
    N_MEASURES,
    Measures,
    measure_frames,
)
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES, to_bipolar

# Half a minute. Less than that is the window itself, and says nothing of what is usual.
LEAST_FRAMES = 14

_MOST_FRAMES = 192
# Seizures raise the levels, so the lower quartile is still background if they fill half the time.
_QUANTILES = np.where(np.arange(N_MEASURES) < N_LEVELS, 0.25, 0.5)


class SignalSource(Protocol):
    """A recording, in the database or in a file. Samples count at 200 Hz, gaps included."""

    @property
    def ch_names(self) -> Sequence[str]: ...

    @property
    def stretches(self) -> Sequence[tuple[int, int]]: ...

    def read_spans(self, spans: Sequence[tuple[int, int]]) -> list[Signal]:
        """The signal from each start to its stop; NaN in gaps and outside the recording."""


def read_background(recordings: Sequence[SignalSource]) -> Measures:
    """The background (16, N_MEASURES) of the patient whose `recordings` these are.

    It comes from frames that are spread evenly over all of them, so days cost no more than minutes.
    """
    starts = [_frame_starts(recording.stretches) for recording in recordings]
    total = sum(map(len, starts))
    is_drawn = np.zeros(total, dtype=bool)
    is_drawn[np.linspace(0, total - 1, min(total, _MOST_FRAMES)).astype(int)] = True
    by_recording = np.split(is_drawn, np.cumsum([len(each) for each in starts]))
    frames = [
        to_bipolar(signal, recording.ch_names)
        for recording, own, drawn in zip(recordings, starts, by_recording, strict=False)
        if drawn.any()
        for signal in recording.read_spans([(at, at + FRAME_SAMPLES) for at in own[drawn].tolist()])
    ]
    return summarise_background(measure_frames(np.stack(frames))) if frames else no_background()


def summarise_background(measures: Measures) -> Measures:
    """(16, N_MEASURES) from (frames, 16, N_MEASURES); NaN for a channel with too few frames."""
    counts = (~np.isnan(measures)).sum(axis=0)
    ranks = np.rint(_QUANTILES * (counts - 1).clip(0)).astype(int)
    usual = np.take_along_axis(np.sort(measures, axis=0), ranks[None], axis=0)[0]
    return np.where(counts >= LEAST_FRAMES, usual, no_background())


def no_background() -> Measures:
    return np.full((len(BIPOLAR_NAMES), N_MEASURES), np.nan, np.float32)


def _frame_starts(stretches: Sequence[tuple[int, int]]) -> np.ndarray:
    starts = [np.arange(start, stop - FRAME_SAMPLES + 1, HOP_SAMPLES) for start, stop in stretches]
    return np.concatenate(starts)
