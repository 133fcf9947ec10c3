"""The zero-phase 60 Hz low-pass that models and the `signals` export get.

It is the filter of MNE's `raw.filter(None, 60)` at 200 Hz: 45 taps under a Hamming window, flat
up to 60 Hz and closed from 75 Hz.
"""

from collections import defaultdict
from functools import cache

import numpy as np
from numpy.typing import NDArray

from hamlet.toolkit.eeg.arrays import Signal, filter_blocks, no_signal, true_runs
from hamlet.toolkit.eeg.electrodes import SFREQ

# An output sample depends on this many samples on each side.
LOW_PASS_MARGIN = 22

_TRANSITION_HERTZ = 15
_BLOCK_SAMPLES = 64


@cache
def _banded_matrix(hertz: int) -> NDArray[np.float32]:
    lags = np.arange(-LOW_PASS_MARGIN, LOW_PASS_MARGIN + 1)
    taps = np.sinc((2 * hertz + _TRANSITION_HERTZ) / SFREQ * lags) * np.hamming(len(lags))
    columns = [np.convolve(impulse, taps / taps.sum()) for impulse in np.eye(_BLOCK_SAMPLES)]
    return np.stack(columns, axis=1).astype(np.float32)


def low_pass(signal: Signal, hertz: int = 60) -> Signal:
    """Filter (n_channels, n_times) at 200 Hz. NaN stays NaN, and nothing is filtered across it."""
    present = ~np.isnan(signal)
    if present.all() and signal.size:
        return _low_pass_unbroken(signal, hertz)

    rows_by_mask = defaultdict(list)
    for row, mask in enumerate(present):
        rows_by_mask[mask.tobytes()].append(row)
    filtered = no_signal(*signal.shape)
    for rows in rows_by_mask.values():
        for start, stop in true_runs(present[rows[0]]):
            filtered[rows, start:stop] = _low_pass_unbroken(signal[rows, start:stop], hertz)
    return filtered


def _low_pass_unbroken(signal: Signal, hertz: int) -> Signal:
    n_times = signal.shape[1]
    margins = (LOW_PASS_MARGIN, LOW_PASS_MARGIN + -n_times % _BLOCK_SAMPLES)
    padded = np.pad(signal, ((0, 0), margins), mode="reflect", reflect_type="odd")
    return filter_blocks(padded, _banded_matrix(hertz), _BLOCK_SAMPLES)[:, :n_times]
