"""From bipolar windows to what every encoder reads.

An input is one float16 row per channel: the band-limited signal at 50 Hz, then that channel's
descriptors. It is computed once and can be cached; a 16 s window takes 26 kB.
"""

import numpy as np
from numpy.typing import NDArray
from torch import Tensor

from hamlet.eeg.descriptors.band import band_limit, band_samples
from hamlet.eeg.descriptors.measures import N_DESCRIPTORS, channel_descriptors
from hamlet.eeg.montages import BIPOLAR_NAMES

# Part of every cache key: raise it whenever `prepare_inputs` changes what it returns.
INPUT_VERSION = 2
INPUT_DTYPE = np.float16
N_CHANNELS = len(BIPOLAR_NAMES)

# In units of the median channel's amplitude.
_LARGEST_CHANNEL = 5.0
_LARGEST_VALUE = 30.0
_FLAT_MICROVOLTS = 1e-6
# Few enough that the intermediate arrays stay in the processor's cache.
_WINDOWS_AT_ONCE = 8


def input_shape(window_samples: int) -> tuple[int, int]:
    """The shape of the input for one window of `window_samples` at 200 Hz."""
    return N_CHANNELS, band_samples(window_samples) + N_DESCRIPTORS


def prepare_inputs(windows: NDArray[np.floating]) -> NDArray[np.float16]:
    """Turn `windows` (n, 16, samples at 200 Hz; NaN where there is no signal) into inputs.

    The result is (n, *input_shape(samples)), always finite, and the same at any gain.
    """
    inputs = np.empty((len(windows), *input_shape(windows.shape[-1])), INPUT_DTYPE)
    for start in range(0, len(windows), _WINDOWS_AT_ONCE):
        rows = slice(start, start + _WINDOWS_AT_ONCE)
        band = _standardised(band_limit(windows[rows]))
        inputs[rows] = np.concatenate([band, channel_descriptors(band)], axis=-1)
    return inputs


def split_inputs(inputs: Tensor) -> tuple[Tensor, Tensor]:
    """The signal (n, 16, samples at 50 Hz) and the descriptors (n, 16, N_DESCRIPTORS), float32."""
    return inputs[..., :-N_DESCRIPTORS].float(), inputs[..., -N_DESCRIPTORS:].float()


def _standardised(band: NDArray[np.float32]) -> NDArray[np.float32]:
    """Divide each window by the amplitude of its median live channel.

    One scale for all channels keeps the asymmetry; the median ignores a loose electrode, whose
    own channels are turned down so that they cannot drown the rest.
    """
    amplitudes = np.sqrt(np.square(band, dtype=np.float64).mean(-1))
    scale = np.array([[_median_if_live(window)] for window in amplitudes])
    gains = 1 / np.hypot(scale, amplitudes / _LARGEST_CHANNEL)
    scaled: NDArray[np.float32] = band * gains[..., None].astype(np.float32)
    return scaled.clip(-_LARGEST_VALUE, _LARGEST_VALUE)


def _median_if_live(amplitudes: NDArray[np.float64]) -> float:
    live = amplitudes[amplitudes > _FLAT_MICROVOLTS]
    return float(np.median(live)) if live.size else 1.0
