"""The most rhythmic waves in a window, however faint. Signals are (16, samples at 50 Hz).

For each channel, second and frequency, a sine is fitted to the few cycles around that second. The
share of the signal that it explains says how rhythmic the channel is there.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from hamlet.toolkit.eeg.arrays import filter_blocks
from hamlet.toolkit.eeg.descriptors.band import BAND_SFREQ
from hamlet.toolkit.eeg.descriptors.emphasis import (
    FIELD_CHANNELS,
    TINY,
    filtered,
    quantile,
    without_loud_channels,
)
from hamlet.toolkit.eeg.descriptors.measures import Booleans, Floats

# From 0.5 to 14 Hz. Above that, what repeats in an ICU is muscle or a machine.
_HERTZ = (0.5 * 2 ** (np.arange(49) / 10)).astype(np.float32)
# The ACNS counts 4 Hz as rhythmic delta.
DELTA = _HERTZ < 4.1
_PIECE_SAMPLES = 6 * BAND_SFREQ
# Drift and eye movements pass for slow waves, so those must be clearer to win.
_PREFERENCE = np.sqrt(np.minimum(_HERTZ, 1))
_LEAST_EVOLVING_SHARE = 0.25


@dataclass(frozen=True)
class Waves:
    frequency_hz: float
    crests: Floats  # In seconds, one for each cycle that was counted.
    field: Floats  # (16,) The waves' root mean square in microvolts.
    alternation: float  # 1 where each half cycle is the last one upside down, as in a sine.
    extent: float  # How rhythmic the third best channel is beside the best, from 0 to 1.
    synchrony: float  # The share of the waves that the channels have in common.
    thirds_hz: Floats | None  # The frequency in each third of the window, if all are rhythmic.


class Rhythms:
    """How rhythmic a window is at each frequency."""

    def __init__(self, band: Floats) -> None:
        signal = without_loud_channels(
            filtered(band, lambda hz: hz / np.hypot(hz, 0.3) / np.sqrt(1 + (hz / 14) ** 4))
        )
        # A blink or a movement must not outweigh the waves around it.
        limit = 4 * quantile(np.abs(signal), 0.5)[:, None] + TINY
        self._signal = signal = limit * np.tanh(signal / limit)

        sines, tapers = _kernels()
        # One piece is centred on the middle of each second.
        padded = np.zeros((len(signal), signal.shape[1] + _PIECE_SAMPLES - BAND_SFREQ), np.float32)
        padded[:, (_PIECE_SAMPLES - BAND_SFREQ) // 2 :][:, : signal.shape[1]] = signal
        shape = (len(signal), -1, len(_HERTZ))
        fits = np.square(filter_blocks(padded, sines, BAND_SFREQ)).reshape(shape)
        self._power = 2 * (fits[:, ::2] + fits[:, 1::2])
        around = filter_blocks(padded * padded, tapers, BAND_SFREQ).reshape(shape)
        # The floor keeps quiet channels and quiet seconds from counting as much as loud ones.
        variances = np.vecdot(signal, signal) / signal.shape[1]
        floor = 0.3 * (variances + np.sort(variances)[-FIELD_CHANNELS]) + TINY
        self._shares = self._power / (around + floor[:, None, None])
        # (seconds, frequencies)
        self._pooled = np.sort(self._shares, axis=0)[-FIELD_CHANNELS:].mean(0)
        # Rhythms come in runs, so the better half of the window speaks for it.
        self._profile = np.sort(self._pooled, axis=0)[len(self._pooled) // 2 :].mean(0)

    def strength(self, among: Booleans) -> float:
        """At the best of these frequencies: about 0.15 for noise and 0.6 for a sine."""
        return float(self._profile[among].max())

    def waves(self, among: Booleans) -> Waves:
        """Count the cycles at the best of these frequencies."""
        best = int((self._profile * _PREFERENCE * among).argmax())
        moments = self._pooled[:, best] ** 3 + TINY
        moments /= moments.sum()
        shares = self._shares[:, :, best] @ moments
        weighted = self._signal * shares[:, None]
        thirds_hz = self._thirds_hz(best)
        covered = np.log(_HERTZ[[best]] if thirds_hz is None else thirds_hz)
        wave, synchrony = _common_wave(weighted, covered)
        crests, frequency_hz = _count_cycles(wave)
        frequency_hz = frequency_hz or float(_HERTZ[best])
        lag = max(1, round(BAND_SFREQ / frequency_hz / 2))
        early, late = weighted[:, :-lag], weighted[:, lag:]
        alternation = -np.vdot(early, late) / (np.vdot(weighted, weighted) + TINY)
        field = np.sqrt(self._power[:, :, best] @ moments)
        extent = np.sort(shares)[-3] / (shares.max() + TINY)
        return Waves(
            frequency_hz, crests, field, float(alternation), float(extent), synchrony, thirds_hz
        )

    def _thirds_hz(self, best: int) -> Floats | None:
        if len(self._pooled) < 6:
            return None
        # Less than an octave either way, since a harmonic is no change of frequency.
        near = np.abs(np.arange(len(_HERTZ)) - best) <= 8
        thirds = np.stack([third.mean(0) for third in np.array_split(self._pooled * near, 3)])
        return _HERTZ[thirds.argmax(1)] if thirds.max(1).min() > _LEAST_EVOLVING_SHARE else None


def _common_wave(signal: Floats, log_hertz: Floats) -> tuple[Floats, float]:
    """The channels' first principal component within these frequencies, and its share of them."""

    def gain(hertz: Floats) -> Floats:
        logarithm = np.log(hertz + 1e-3)
        outside = logarithm - logarithm.clip(log_hertz.min(), log_hertz.max())
        return np.asarray(np.exp(-0.5 * (outside / 0.3) ** 2))

    narrow = filtered(signal, gain)
    powers, mixes = np.linalg.eigh(narrow @ narrow.T)
    mix = mixes[:, -1]
    # The sign makes a crest one in the channel that leads.
    wave = mix @ narrow * np.sign(mix[np.abs(mix).argmax()])
    return wave, float(powers[-1] / (powers.sum() + TINY))


def _count_cycles(wave: Floats) -> tuple[Floats, float | None]:
    """The seconds of the clear crests, and their rate if there are enough."""
    peaks = np.flatnonzero((wave[1:-1] > wave[:-2]) & (wave[1:-1] >= wave[2:])) + 1
    if len(peaks) < 3:
        return np.zeros(0), None
    before, height, after = wave[peaks - 1], wave[peaks], wave[peaks + 1]
    seconds = (peaks + (before - after) / (2 * (before - 2 * height + after))) / BAND_SFREQ
    lower = np.minimum(height[1:], height[:-1])
    clear = lower > max(0.5 * float(quantile(lower, 0.8)), 0)
    if clear.sum() < 2:
        return np.zeros(0), None
    counted = np.append(clear, False) | np.append(False, clear)
    return seconds[counted], float(1 / np.diff(seconds)[clear].mean())


@cache
def _kernels() -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Tapered cosines then sines, (samples, 2 * frequencies), and the tapers alone."""
    seconds = (np.arange(_PIECE_SAMPLES)[:, None] - (_PIECE_SAMPLES - 1) / 2) / BAND_SFREQ
    tapers = np.exp(-0.5 * (seconds / np.minimum(1.4 / _HERTZ, 1.6)) ** 2)
    tapers /= tapers.sum(0)
    phases = 2 * np.pi * seconds * _HERTZ
    sines = np.hstack([tapers * np.cos(phases), tapers * np.sin(phases)])
    return sines.astype(np.float32), tapers.astype(np.float32)
