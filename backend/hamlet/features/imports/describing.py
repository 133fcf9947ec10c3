"""A file's signal as a report shows it, with pictures for a preview."""

import math
from collections.abc import Callable
from itertools import islice, pairwise

import numpy as np

from hamlet.data.labels.importing import LabelSummary
from hamlet.data.recordings.tables import Recording
from hamlet.features.imports.reports import ChannelReport, Gap, LabelledWindow, SignalReport, Trace
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.conversion import Conversion
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.eeg.filters import LOW_PASS_MARGIN, low_pass
from hamlet.toolkit.eeg.layout import missing_derivations
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES, to_bipolar

_GAPS_SHOWN = 100
_TRACE_SAMPLES = 10 * SFREQ
# Mains hum would hide the EEG. Without it, every second sample is enough.
_TRACE_HERTZ = 30
_WINDOWS_DRAWN = 12
_MAX_CONTEXT_SAMPLES = 6 * SFREQ

# From a first and an exclusive last sample to the stored rows between them.
_Read = Callable[[int, int], Signal]


def describe_signal(conversion: Conversion, with_trace: bool) -> SignalReport:
    gaps = (
        Gap(start=stop / SFREQ, duration=(start - stop) / SFREQ)
        for (_, stop), (start, _) in pairwise(conversion.stretches)
    )
    return SignalReport(
        format=conversion.source.format,
        duration=conversion.n_samples / SFREQ,
        channels=[
            ChannelReport(
                label=channel.label,
                unit=channel.unit,
                sfreq=float(channel.sfreq),
                used_for=[row.name for row in conversion.rows if index in (row.plus, row.minus)],
            )
            for index, channel in enumerate(conversion.source.channels)
        ],
        masked=missing_derivations(conversion.ch_names),
        n_gaps=len(conversion.stretches) - 1,
        gaps=list(islice(gaps, _GAPS_SHOWN)),
        trace=_trace(conversion) if with_trace else None,
    )


def _trace(conversion: Conversion) -> Trace:
    """From the middle of the longest stretch, since recordings begin with calibration."""
    first, after = max(conversion.stretches, key=lambda stretch: stretch[1] - stretch[0])
    start = max((first + after - _TRACE_SAMPLES) // 2 // SFREQ * SFREQ, first)
    stop = min(start + _TRACE_SAMPLES, after)
    return _draw(conversion.read, conversion.ch_names, (first, after), start, stop)


class WindowPictures:
    """Draws the first labelled windows of a preview, so that a shifted clock can be seen."""

    def __init__(self) -> None:
        self._n_left = _WINDOWS_DRAWN

    def draw(
        self, project: Project, signal: Conversion | Recording, read: _Read, labels: LabelSummary
    ) -> list[LabelledWindow]:
        """Each with the project's context. After the first few recordings there are none."""
        context = min(round(project.context_seconds * SFREQ), _MAX_CONTEXT_SAMPLES)
        windows = []
        for first in labels.rows.first_windows[: self._n_left]:
            start = round(first.start * SFREQ)
            stretch = next(span for span in signal.stretches if span[0] <= start < span[1])
            shown_start = max(start - context, stretch[0])
            shown_stop = min(start + project.window_samples + context, stretch[1])
            trace = _draw(read, signal.ch_names, stretch, shown_start, shown_stop)
            duration = project.window_samples / SFREQ
            windows.append(LabelledWindow(**dict(first), duration=duration, trace=trace))
        self._n_left -= len(windows)
        return windows


def _draw(
    read: _Read, ch_names: list[str], stretch: tuple[int, int], start: int, stop: int
) -> Trace:
    """The samples from `start` to `stop`, which lie within the stretch."""
    before = min(LOW_PASS_MARGIN, start - stretch[0])
    signal = read(start - before, min(stop + LOW_PASS_MARGIN, stretch[1]))
    bipolar = low_pass(to_bipolar(signal, ch_names), _TRACE_HERTZ)
    halved = bipolar[:, before : before + stop - start : 2].astype(np.float64)
    return Trace(
        start=start / SFREQ,
        sfreq=SFREQ / 2,
        ch_names=list(BIPOLAR_NAMES),
        microvolts=[
            [None if math.isnan(value) else value for value in row]
            for row in halved.round(1).tolist()
        ],
    )
