"""Multitaper spectrograms of the four bipolar chains."""

from collections.abc import Callable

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

# Every flag needs ten minutes of these, so they are computed at a quarter of the stored rate.
_DECIMATION = 4
_LOW_SFREQ = SFREQ // _DECIMATION
# The low-pass before that reaches this far to each side. It is flat to 20 Hz, and takes over 60 dB
# off all from 30 Hz, which would fold back onto what is shown.
_BLOCK_SAMPLES = 40
_KAISER_BETA = 6.2

Floats = NDArray[np.float32]


def chain_spectrograms(bipolar: Signal) -> Floats:
    """(4, n_frequencies, n_columns) in dB over 1 µV²/Hz, from (16, n_times).

    The columns divide the signal evenly. Each is the mean power of a chain's channels in the
    4 s around it; a channel with a gap there is left out, and NaN means that all were.
    """
    n_columns = min(_MOST_COLUMNS, max(1, bipolar.shape[1] // _SHORTEST_COLUMN_SAMPLES))
    return _by_chain(bipolar, lambda chain: _cut_segments(_decimated(chain), n_columns))


def segment_spectrograms(segments: Floats) -> Floats:
    """As `chain_spectrograms`, from the segments of its columns: (16, n_columns, n_times)."""
    return _by_chain(segments, _decimated)


def _by_chain(channels: Floats, to_segments: Callable[[Floats], Floats]) -> Floats:
    chains = dict(zip(CHAINS, np.split(channels, len(CHAINS)), strict=True))
    return np.stack([_decibels(to_segments(chains[name])).T for name in SHOWN_CHAINS])


def _decimated(signal: Floats) -> Floats:
    """Low-passed and at `_LOW_SFREQ`, along the last axis. A gap grows by up to 0.4 s each way.

    Each block of the result depends on three of the signal, so one matrix product does it all.
    """
    *others, n_times = signal.shape
    margins = (_BLOCK_SAMPLES, _BLOCK_SAMPLES + -n_times % _BLOCK_SAMPLES)
    padded = np.pad(signal, [(0, 0)] * len(others) + [margins], mode="edge")
    before, own, after = (padded.reshape(-1, _BLOCK_SAMPLES) @ _LOW_PASS).reshape(3, *others, -1)
    step = _BLOCK_SAMPLES // _DECIMATION
    decimated: Floats = before[..., : -2 * step] + own[..., step:-step] + after[..., 2 * step :]
    return decimated[..., : -(-n_times // _DECIMATION)]


def _cut_segments(signal: Floats, n_columns: int) -> Floats:
    """(n_channels, n_columns, n_times) from a signal at `_LOW_SFREQ`."""
    n_times = signal.shape[1]
    length = min(SEGMENT_SAMPLES // _DECIMATION, n_times)
    centres = (np.arange(n_columns) + 0.5) * n_times / n_columns
    starts = np.clip(centres - length / 2, 0, n_times - length).astype(int)
    return np.lib.stride_tricks.sliding_window_view(signal, length, axis=1)[:, starts]


def _decibels(segments: Floats) -> Floats:
    """(n_columns, n_frequencies) from (n_channels, n_columns, n_times) at `_LOW_SFREQ`."""
    # Three times as fast as NumPy's, but too slow to import while the service starts.
    from scipy.fft import rfft

    centred = segments - segments.mean(axis=-1, keepdims=True)
    length = SEGMENT_SAMPLES // _DECIMATION
    first = round(FREQUENCIES[0] * length / _LOW_SFREQ)
    power = np.zeros((*segments.shape[:2], len(FREQUENCIES)), np.float32)
    for taper in _sine_tapers(segments.shape[-1]):
        spectra = rfft(centred * taper, length)[..., first : first + len(FREQUENCIES)]
        power += spectra.real**2 + spectra.imag**2
    power *= 2 / _LOW_SFREQ / _TAPERS
    with np.errstate(invalid="ignore"):
        mean_power = np.nansum(power, axis=0) / np.isfinite(power).sum(axis=0)
    return np.asarray(10 * np.log10(np.maximum(mean_power, _LEAST_POWER)), dtype=np.float32)


def _sine_tapers(length: int) -> Floats:
    phases = np.outer(np.arange(1, _TAPERS + 1), np.arange(1, length + 1)) * np.pi / (length + 1)
    return np.asarray(np.sqrt(2 / (length + 1)) * np.sin(phases), dtype=np.float32)


def _low_pass_by_block() -> Floats:
    """(3, block, block / decimation): the weights of the block before, its own and the next."""
    reach = np.arange(-_BLOCK_SAMPLES, _BLOCK_SAMPLES + 1)
    taps = np.sinc(reach / _DECIMATION) * np.kaiser(len(reach), _KAISER_BETA)
    weights = np.zeros((3 * _BLOCK_SAMPLES, _BLOCK_SAMPLES // _DECIMATION), np.float32)
    for column, first in enumerate(range(0, _BLOCK_SAMPLES, _DECIMATION)):
        weights[first : first + len(taps), column] = taps / taps.sum()
    return weights.reshape(3, _BLOCK_SAMPLES, -1)


_LOW_PASS = _low_pass_by_block()
