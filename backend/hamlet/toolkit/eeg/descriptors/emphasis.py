"""Bringing out a pattern before it is measured. Signals are (channels, samples at 50 Hz)."""

from collections.abc import Callable

import numpy as np

from hamlet.toolkit.eeg.descriptors.band import BAND_SFREQ
from hamlet.toolkit.eeg.descriptors.measures import Floats

TINY = 1e-6
# One electrode is in up to two channels, so what shows in this many is a field.
FIELD_CHANNELS = 4


def filtered(band: Floats, gain: Callable[[Floats], Floats]) -> Floats:
    """Scale each frequency of `band` by `gain(hertz)`, with zero phase."""
    from scipy import fft  # Slow to load, and the service starts without it.

    hertz = np.linspace(0, BAND_SFREQ / 2, band.shape[-1], endpoint=False, dtype=np.float32)
    result: Floats = fft.idct(fft.dct(band) * gain(hertz), overwrite_x=True)
    return result


def without_loud_channels(band: Floats) -> Floats:
    """Turn down channels that stand far above the field, so that a loose electrode cannot lead."""
    sizes = np.sqrt(np.vecdot(band, band))
    gains = np.minimum(1, 1.3 * np.sort(sizes)[-FIELD_CHANNELS] / (sizes + TINY))
    quieter: Floats = band * gains[:, None]
    return quieter


def quantile(values: Floats, share: float) -> Floats:
    """Along the last axis, without interpolation: several times as fast as NumPy's."""
    return np.sort(values)[..., int(share * (values.shape[-1] - 0.5))]
