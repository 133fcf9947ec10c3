"""Finds a train of discharges, or of waves, in a window. Signals are (16, samples at 50 Hz)."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hamlet.toolkit.eeg.descriptors.band import BAND_SFREQ
from hamlet.toolkit.eeg.descriptors.measures import Floats, rhythmicity, sharp_envelope

_ENVELOPE_SFREQ = BAND_SFREQ / 2
_FEWEST_CYCLES = 4
# A discharge is this many times as steep as the EEG between discharges.
_LEAST_CONTRAST = 2.15
_LEAST_RHYTHMICITY = 0.47
_LEAST_HEIGHT = 2.3
_PIECE_SAMPLES = 5 * BAND_SFREQ
# Above this, what repeats in an ICU is muscle or a machine.
_FASTEST_RHYTHM_HZ = 14
_LEAST_SHARE = 0.3
_SMOOTH_SHARE = 0.72
_LEADING_CHANNELS = 4


class Train(NamedTuple):
    frequency_hz: float
    field: Floats  # (16,): how large the train is in each channel, in no particular unit.
    regular: bool = True


def find_discharges(band: Floats) -> Train | None:
    """Sharp transients that stand out of the background, several times over."""
    from scipy.signal import find_peaks  # Slow to load, and the service starts without it.

    envelope = sharp_envelope(band)
    low, high = np.quantile(envelope, (0.35, 0.95), axis=-1)
    # Muscle is steep all the time, so a channel counts by how far its peaks stand out.
    leading = np.argsort(high - 2 * low)[-_LEADING_CHANNELS:]
    pooled = envelope[leading].mean(0)
    floor, ceiling = np.quantile(pooled, (0.35, 0.96))
    peaks, _ = find_peaks(
        pooled, prominence=0.45 * (ceiling - floor), distance=0.24 * _ENVELOPE_SFREQ
    )
    if len(peaks) < _FEWEST_CYCLES or np.median(pooled[peaks]) < _LEAST_CONTRAST * floor:
        return None
    if not _rises_above(band[leading], peaks):
        return None
    intervals = np.diff(peaks) / _ENVELOPE_SFREQ
    # The ACNS: the interval varies by under 50% from one cycle to the next, in most pairs.
    steady = np.abs(np.log(intervals[1:] / intervals[:-1])) < np.log(1.5)
    field = np.median(envelope[:, peaks], axis=-1) - low
    return Train(1 / float(np.median(intervals)), field.clip(0), bool(steady.mean() > 0.5))


def find_waves(band: Floats) -> Train | None:
    """A waveform that repeats, at one frequency, in more channels than one electrode has."""
    # Rhythms drift and pause, so each piece is measured by itself: (channels, pieces).
    length = min(_PIECE_SAMPLES, band.shape[-1])
    pieces = sliding_window_view(band, length, axis=-1)[:, :: length // 3]
    strength, frequencies = rhythmicity(pieces)
    strength = np.where(frequencies < _FASTEST_RHYTHM_HZ, strength, 0)
    clearest = np.argsort(strength, axis=0)[-3:]
    support = np.take_along_axis(strength, clearest, axis=0).mean(0)
    slowest, typical, fastest = np.sort(np.take_along_axis(frequencies, clearest, axis=0), axis=0)
    rhythmic = (support > _LEAST_RHYTHMICITY) & (fastest < 1.25 * slowest)
    if rhythmic.mean() < 0.4:
        return None
    frequency_hz = float(np.quantile(typical[rhythmic], 0.5, method="higher"))
    if frequency_hz * band.shape[-1] / BAND_SFREQ < _FEWEST_CYCLES:
        return None
    field = _amplitude_near(band, frequency_hz)
    # A few transients can happen to line up; a rhythm puts its power at its own frequency.
    share = _share_of_signal(band, field)
    return Train(frequency_hz, field) if share > _LEAST_SHARE else None


def is_smooth(band: Floats, waves: Train) -> bool:
    """Whether the waves are close to a sine. Regular discharges repeat too, but are not."""
    return _share_of_signal(band, waves.field) > _SMOOTH_SHARE


def _share_of_signal(band: Floats, amplitudes: Floats) -> float:
    leading = np.argsort(amplitudes)[-_LEADING_CHANNELS:]
    return float(np.linalg.norm(amplitudes[leading]) / np.linalg.norm(np.fft.rfft(band[leading])))


def _rises_above(band: Floats, peaks: NDArray[np.intp]) -> bool:
    """A heartbeat on the scalp is steep and regular too, but too narrow to rise above the EEG."""
    size = np.abs(band)
    around = (2 * peaks[:, None] + np.arange(6)).clip(max=band.shape[-1] - 1)
    return bool(np.median(size[:, around].max(-1).mean(0)) > _LEAST_HEIGHT * np.median(size))


def _amplitude_near(band: Floats, frequency_hz: float) -> Floats:
    hertz = np.fft.rfftfreq(band.shape[-1], 1 / BAND_SFREQ)
    near = (hertz > 0.75 * frequency_hz) & (hertz < 1.3 * frequency_hz)
    amplitude: Floats = np.linalg.norm(np.fft.rfft(band)[:, near], axis=-1)
    return amplitude
