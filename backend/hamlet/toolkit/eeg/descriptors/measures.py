"""Descriptors of each bipolar channel. None depends on polarity."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hamlet.toolkit.eeg.descriptors.band import BAND_SFREQ
from hamlet.toolkit.eeg.montages import MIRRORED

Floats = NDArray[np.floating]
Booleans = NDArray[np.bool_]

BAND_EDGES_HZ = (0, 1, 2, 3, 4, 6, 8, 13, 25)
N_DESCRIPTORS = len(BAND_EDGES_HZ) - 1 + 12

_TINY = 1e-6
_LONGEST_CYCLE_SECONDS = 3.0


class Repetition(NamedTuple):
    strength: Floats  # The height of the autocorrelation's peak: 0 is none, 1 is exact.
    frequency_hz: Floats


def channel_descriptors(band: Floats) -> Floats:
    """Measure `band` (..., 16, samples at 50 Hz; of about unit size) as (..., 16, N_DESCRIPTORS).

    Every descriptor is of about unit size too, and 0 on a flat channel.
    """
    slope = np.diff(band, axis=-1, prepend=band[..., :1])
    envelope = sharp_envelope(band)
    power = _power_spectrum(band)
    rhythm = _repetition(power, band.shape[-1], BAND_SFREQ)
    period = periodicity(envelope)
    unit_band, unit_slope, unit_envelope = _unit(band), _unit(slope), _unit(envelope)
    descriptors = (
        2 * rhythm.strength,
        np.log(rhythm.frequency_hz),
        2 * period.strength,
        np.log(period.frequency_hz),
        np.log(_peakedness(unit_band) / 2 + _TINY),
        np.log(_peakedness(unit_slope) / 2 + _TINY),
        np.abs(_mean_product(unit_band * unit_band, unit_band)),
        2 * np.abs(_mean_product(unit_band, unit_band[..., MIRRORED, :])),
        2 * _mean_product(unit_envelope, unit_envelope[..., MIRRORED, :]),
        2 * _mean_product(unit_envelope, _unit(unit_envelope.mean(-2, keepdims=True))),
        np.abs(_log_change(band)),
        2 * np.abs(_log_change(slope) - _log_change(band)),
    )
    measured = np.concatenate([_band_levels(power), np.stack(descriptors, axis=-1)], axis=-1)
    alive = _mean_product(band, band)[..., None] > _TINY
    return np.where(alive, measured, 0).astype(np.float32)


def periodicity(envelope: Floats) -> Repetition:
    """How regularly, and how often, the discharges in a `sharp_envelope` return."""
    centred = envelope - envelope.mean(-1, keepdims=True)
    return _repetition(_power_spectrum(centred), envelope.shape[-1], BAND_SFREQ / 2)


def sharp_envelope(band: Floats) -> Floats:
    """The steepness of `band` over about 0.15 s, at 25 Hz: a bump for each discharge."""
    steepness = np.square(np.diff(band, axis=-1))
    pairs = steepness[..., :-1:2] + steepness[..., 1::2]
    envelope: Floats = np.sqrt(pairs[..., :-2] + 2 * pairs[..., 1:-1] + pairs[..., 2:])
    return envelope


def _power_spectrum(signal: Floats) -> Floats:
    from scipy import fft  # Slow to load, and the service starts without it.

    # Half as many zeros again keep the lags that are searched from wrapping round.
    n_fft = 2 * fft.next_fast_len(3 * signal.shape[-1] // 4 + 1, real=True)
    spectrum = fft.rfft(signal, n_fft)
    power: Floats = (spectrum.real**2 + spectrum.imag**2) / (signal.shape[-1] * n_fft / 2)
    return power


def _repetition(power: Floats, n_times: int, sfreq: float) -> Repetition:
    from scipy import fft

    n_lags = min(round(_LONGEST_CYCLE_SECONDS * sfreq), n_times // 2)
    covariance = fft.irfft(power)[..., :n_lags]
    correlation = covariance / (covariance[..., :1] + _TINY**2)
    # A peak counts by how far it has climbed from the trough before it, so a drift has none.
    climb = correlation - np.minimum.accumulate(correlation, axis=-1)
    peaks = np.minimum(correlation, climb)[..., 1:]
    # Multiples of the cycle peak too: lean towards the shortest.
    lean = np.linspace(1, 0.7, n_lags - 1, dtype=np.float32)
    lag = (peaks * lean).argmax(-1) + 1
    return Repetition(np.maximum(peaks.max(-1), 0), (sfreq / lag).astype(np.float32))


def _band_levels(power: Floats) -> Floats:
    starts = np.array(BAND_EDGES_HZ[:-1]) * (power.shape[-1] - 1) // BAND_EDGES_HZ[-1]
    levels: Floats = np.log(np.add.reduceat(power, starts, axis=-1) + 1e-3) / 2 + 1.5
    return levels


def _mean_product(first: Floats, second: Floats) -> Floats:
    product: Floats = np.vecdot(first, second) / first.shape[-1]
    return product


def _unit(signal: Floats) -> Floats:
    centred = signal - signal.mean(-1, keepdims=True)
    unit: Floats = centred / np.sqrt(_mean_product(centred, centred) + _TINY**2)[..., None]
    return unit


def _peakedness(unit: Floats) -> Floats:
    """Kurtosis: 1.5 for a sine, 3 for noise, and more for discharges on a quiet background."""
    squared = unit * unit
    return _mean_product(squared, squared)


def _log_change(signal: Floats) -> Floats:
    """The logarithm of the second half's amplitude over the first's."""
    first, second = np.array_split(signal, 2, axis=-1)
    ratio = (_mean_product(second, second) + 1e-3) / (_mean_product(first, first) + 1e-3)
    return np.log(ratio) / 2
