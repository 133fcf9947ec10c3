"""A file's signal as a report shows it."""

import math
from itertools import islice, pairwise

import numpy as np

from hamlet.features.imports.reports import ChannelReport, Gap, SignalReport, Trace
from hamlet.toolkit.eeg.conversion import Conversion
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.eeg.filters import LOW_PASS_MARGIN, low_pass
from hamlet.toolkit.eeg.layout import missing_derivations
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES, to_bipolar

_GAPS_SHOWN = 100
_TRACE_SAMPLES = 10 * SFREQ
# Mains hum would hide the EEG. Without it, every second sample is enough.
_TRACE_HERTZ = 30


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
    before = min(LOW_PASS_MARGIN, start - first)
    signal = conversion.read(start - before, min(stop + LOW_PASS_MARGIN, after))
    bipolar = low_pass(to_bipolar(signal, conversion.ch_names), _TRACE_HERTZ)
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
