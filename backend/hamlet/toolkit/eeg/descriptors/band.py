"""The band in which rhythmic and periodic patterns lie, at a quarter of the stored rate."""

import numpy as np
from numpy.typing import NDArray

from hamlet.toolkit.eeg.electrodes import SFREQ

BAND_SFREQ = 50

# The gain rises between the first two frequencies and falls between the last two.
_CORNERS_HZ = (0.2, 0.7, 17.0, 25.0)
_FADE_SECONDS = 0.25


def band_samples(window_samples: int) -> int:
    return window_samples * BAND_SFREQ // SFREQ


def band_limit(signal: NDArray[np.floating]) -> NDArray[np.float32]:
    """Keep 0.5-20 Hz of `signal` (..., samples at 200 Hz), with zero phase, at 50 Hz.

    The unit is kept. Samples that are not finite count as their channel's mean.
    """
    from scipy import fft  # Slow to load, and the service starts without it.

    n_times = band_samples(signal.shape[-1])
    spectrum = fft.dct(_faded(_centred(signal)), norm="forward", overwrite_x=True)[..., :n_times]
    frequencies = np.arange(n_times) * SFREQ / (2 * signal.shape[-1])
    spectrum = spectrum * _smooth_step(np.interp(frequencies, _CORNERS_HZ, (0, 1, 1, 0)))
    band: NDArray[np.float32] = fft.idct(spectrum, norm="forward", overwrite_x=True)
    return band


def _faded(signal: NDArray[np.float32]) -> NDArray[np.float32]:
    """Bring both ends smoothly to zero, in place.

    Mains noise can be a thousand times the EEG, and where it is cut off it leaks into every band.
    """
    n_fade = min(round(_FADE_SECONDS * SFREQ), signal.shape[-1] // 4)
    rise = _smooth_step(np.linspace(0, 1, n_fade)) ** 2
    weights = rise * rise[::-1] / (rise @ rise[::-1])
    # An offset or a drift must go first, or the fade would turn it into a wave.
    first = np.vecdot(signal[..., :n_fade], weights)[..., None]
    last = np.vecdot(signal[..., -n_fade:], weights)[..., None]
    signal -= first + (last - first) * np.linspace(0, 1, signal.shape[-1], dtype=np.float32)
    signal[..., :n_fade] *= rise
    signal[..., -n_fade:] *= rise[::-1]
    return signal


def _centred(signal: NDArray[np.floating]) -> NDArray[np.float32]:
    # Taking the first sample away makes a flat channel exactly zero, whatever its offset.
    present = np.isfinite(signal)
    if present.all():
        return np.asarray(signal - signal[..., :1], np.float32)
    filled = np.where(present, signal, 0).astype(np.float64)
    mean = filled.sum(-1, keepdims=True) / np.maximum(present.sum(-1, keepdims=True), 1)
    return np.asarray(np.where(present, filled - mean, 0), np.float32)


def _smooth_step(fraction: NDArray[np.floating]) -> NDArray[np.float32]:
    return np.asarray(np.sin(np.pi / 2 * fraction) ** 2, np.float32)
