"""The band in which rhythmic and periodic patterns lie, at a quarter of the stored rate."""

import numpy as np
from numpy.typing import NDArray

from hamlet.eeg.electrodes import SFREQ

BAND_SFREQ = 50

# The gain rises between the first two frequencies and falls between the last two.
_CORNERS_HZ = (0.2, 0.7, 17.0, 25.0)
_FADE_SAMPLES = 5


def band_samples(window_samples: int) -> int:
    return window_samples * BAND_SFREQ // SFREQ


def band_limit(signal: NDArray[np.floating]) -> NDArray[np.float32]:
    """Keep 0.5-20 Hz of `signal` (..., samples at 200 Hz), with zero phase, at 50 Hz.

    The unit is kept. Samples that are not finite count as their channel's mean.
    """
    from scipy import fft  # Slow to load, and the service starts without it.

    n_times = band_samples(signal.shape[-1])
    # The cosine transform mirrors the edges, so that a drift does not wrap round into a step.
    spectrum = fft.dct(_centred(signal), norm="forward", overwrite_x=True)[..., :n_times]
    frequencies = np.arange(n_times) * SFREQ / (2 * signal.shape[-1])
    spectrum = spectrum * _smooth_step(np.interp(frequencies, _CORNERS_HZ, (0, 1, 1, 0)))
    band: NDArray[np.float32] = fft.idct(spectrum, norm="forward", overwrite_x=True)
    # Mains noise leaves a blip where it is cut off.
    from_edge = np.minimum(np.arange(n_times), np.arange(n_times)[::-1])
    return band * _smooth_step(np.minimum(from_edge / _FADE_SAMPLES, 1))


def _centred(signal: NDArray[np.floating]) -> NDArray[np.float32]:
    # Taking the first sample away makes a flat channel exactly zero, whatever its offset.
    present = np.isfinite(signal)
    if present.all():
        return np.subtract(signal, signal[..., :1], dtype=np.float32)
    filled = np.where(present, signal, 0).astype(np.float64)
    mean = filled.sum(-1, keepdims=True) / np.maximum(present.sum(-1, keepdims=True), 1)
    return np.where(present, filled - mean, 0).astype(np.float32)


def _smooth_step(fraction: NDArray[np.floating]) -> NDArray[np.float32]:
    return (np.sin(np.pi / 2 * fraction) ** 2).astype(np.float32)
