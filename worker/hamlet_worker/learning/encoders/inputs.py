"""From bipolar windows to what every encoder reads.

An input is one float16 row per channel: the band-limited signal at 50 Hz, then that channel's
descriptors. It is computed once and can be cached; a 16 s window takes 26 kB.
"""

import numpy as np
from numpy.typing import NDArray
from torch import Tensor

from hamlet.toolkit.eeg.descriptors.band import band_limit, band_samples
from hamlet.toolkit.eeg.descriptors.measures import N_DESCRIPTORS, channel_descriptors
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES

# Part of every cache key: raise it whenever `prepare_inputs` changes what it returns.
INPUT_VERSION = 2
INPUT_DTYPE = np.float16
N_CHANNELS = len(BIPOLAR_NAMES)

# In units of the median channel's amplitude.
_LARGEST_CHANNEL = 5.0
_LARGEST_VALUE = 30.0
_FLAT_MICROVOLTS = 1e-6
# Few enough that the intermediate arrays stay in the processor's cache.
_SAMPLES_AT_ONCE = 25_600


def input_shape(window_samples: int) -> tuple[int, int]:
    """The shape of the input for one window of `window_samples` at 200 Hz."""
    return N_CHANNELS, band_samples(window_samples) + N_DESCRIPTORS


def prepare_inputs(windows: NDArray[np.floating]) -> NDArray[np.float16]:
    """Turn `windows` (n, 16, samples at 200 Hz; NaN where there is no signal) into inputs.

    The result is (n, *input_shape(samples)), always finite, and the same at any gain.
    """
    inputs = np.empty((len(windows), *input_shape(windows.shape[-1])), INPUT_DTYPE)
    step = max(_SAMPLES_AT_ONCE // windows.shape[-1], 1)
    for start in range(0, len(windows), step):
        rows = slice(start, start + step)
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
    gains = 1 / np.hypot(_median_of_live(amplitudes), amplitudes / _LARGEST_CHANNEL)
    scaled: NDArray[np.float32] = band * gains[..., None].astype(np.float32)
    return scaled.clip(-_LARGEST_VALUE, _LARGEST_VALUE)


def _median_of_live(amplitudes: NDArray[np.float64]) -> NDArray[np.float64]:
    """(n, 1) from (n, channels); 1 where all are flat."""
    n_live = (amplitudes > _FLAT_MICROVOLTS).sum(-1, keepdims=True)
    middle = np.hstack([(n_live - 1) // 2, n_live // 2])
    median = np.take_along_axis(-np.sort(-amplitudes), middle, -1).mean(-1, keepdims=True)
    return np.where(n_live > 0, median, 1.0)
