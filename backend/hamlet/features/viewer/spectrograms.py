"""Multitaper spectrograms of the four bipolar chains."""

import numpy as np
from numpy.typing import NDArray

from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.eeg.montages import CHAINS

SHOWN_CHAINS = ("LL", "RL", "LP", "RP")
# From 0.5 to 20 Hz, a step for each bin of a segment.
FREQUENCIES = np.arange(2, 81) / 4

SEGMENT_SAMPLES = 4 * SFREQ
_TAPERS = 3
_MOST_COLUMNS = 300
_SHORTEST_COLUMN_SAMPLES = SFREQ // 2
# Far below any EEG; it keeps the logarithm of a flat line finite.
_LEAST_POWER = 1e-6


def chain_spectrograms(bipolar: Signal) -> NDArray[np.float32]:
    """(4, n_frequencies, n_columns) in dB over 1 µV²/Hz, from (16, n_times).

    The columns divide the signal evenly. Each is the mean power of a chain's channels in the
    4 s around it; a channel with a gap there is left out, and NaN means that all were.
    """
    n_times = bipolar.shape[1]
    n_columns = min(_MOST_COLUMNS, max(1, n_times // _SHORTEST_COLUMN_SAMPLES))
    length = min(SEGMENT_SAMPLES, n_times)
    centres = (np.arange(n_columns) + 0.5) * n_times / n_columns
    starts = np.clip(centres - length / 2, 0, n_times - length).astype(int)
    segments = np.lib.stride_tricks.sliding_window_view(bipolar, length, axis=1)
    return segment_spectrograms(segments[:, starts])


def segment_spectrograms(segments: NDArray[np.float32]) -> NDArray[np.float32]:
    """As `chain_spectrograms`, from the segments of its columns: (16, n_columns, n_times)."""
    by_chain = dict(zip(CHAINS, np.split(segments, len(CHAINS)), strict=True))
    return np.stack([_decibels(by_chain[chain]).T for chain in SHOWN_CHAINS])


def _decibels(segments: NDArray[np.float32]) -> NDArray[np.float32]:
    """(n_columns, n_frequencies) from (n_channels, n_columns, n_times)."""
    # Three times as fast as NumPy's, but too slow to import while the service starts.
    from scipy.fft import rfft

    centred = segments - segments.mean(axis=-1, keepdims=True)
    bins = np.rint(FREQUENCIES * SEGMENT_SAMPLES / SFREQ).astype(int)
    spectra = [
        rfft(centred * taper, SEGMENT_SAMPLES)[..., bins]
        for taper in _sine_tapers(segments.shape[-1])
    ]
    power = np.mean(np.abs(spectra) ** 2, axis=0) * 2 / SFREQ
    with np.errstate(invalid="ignore"):
        mean_power = np.nansum(power, axis=0) / np.isfinite(power).sum(axis=0)
    return np.asarray(10 * np.log10(np.maximum(mean_power, _LEAST_POWER)), dtype=np.float32)


def _sine_tapers(length: int) -> NDArray[np.float32]:
    phases = np.outer(np.arange(1, _TAPERS + 1), np.arange(1, length + 1)) * np.pi / (length + 1)
    return np.asarray(np.sqrt(2 / (length + 1)) * np.sin(phases), dtype=np.float32)
