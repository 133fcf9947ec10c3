"""The patterns of the ACNS 2021 terminology, and activity that falls short of them."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from hamlet.simulation import scalp
from hamlet.simulation.randomness import (
    Array,
    band,
    chance,
    log_uniform,
    noise,
    on_and_off,
    pick,
    sometimes,
    waxing,
)
from hamlet.simulation.waveforms import (
    Discharge,
    Wave,
    draw_discharge,
    draw_spike_and_wave,
    draw_wave,
)
from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.electrodes import SFREQ

# Discharges that average more than this for 10 s are a seizure.
SEIZURE_HZ = 2.5

_HEIGHT_STRIDE = 3
_HEIGHT_PIECE_SAMPLES = 3 * SFREQ


@dataclass(frozen=True)
class Pattern:
    topography: scalp.Topography
    waveform: Discharge | Wave
    frequency_hz: float
    jitter: float  # The spread of the logarithm of the interval between cycles.
    prominence: float  # A cycle's height in the best channels, over the background's amplitude.
    waxing_depth: float
    disorder: float  # Irregular slow activity from the same sources, relative to a cycle's height.
    lag_seconds: float  # Of the opposite hemisphere.
    skipped: float = 0.0  # The share of cycles that fail to come.
    evolution: float = 1.0  # The frequency at the start over the frequency at the end.
    build_up: float = 1.0  # The amplitude at the end over the amplitude at the start.
    spread: float = 0.0  # How far the opposite hemisphere has been recruited at the end.
    spells: tuple[float, float] | None = None  # Seconds on and seconds off; None is continuous.
    plus_rhythm: Wave | None = None  # Delta waves that run on between discharges (ACNS "+R").

    def render(self, rng: Generator, n_times: int) -> Signal:
        """One episode, (19, n_times), in units of the background's amplitude."""
        sources = self.waveform.render(rng, self._onsets(rng, n_times), n_times)
        leading, opposite = self.topography.leading, self.topography.opposite
        height = _height(leading, sources)
        # Sources that interfere can make one side the larger; `balance` is to be what is seen.
        opposite = opposite * height / _height(opposite, sources)
        if self.plus_rhythm:
            delta = replace(self, frequency_hz=rng.uniform(1, 3), jitter=0.15, skipped=0.0)
            sources += 0.2 * self.plus_rhythm.render(rng, delta._onsets(rng, n_times), n_times)
        sources *= waxing(rng, n_times, self.waxing_depth, pace_seconds=2.5)
        if self.spells:
            sources *= on_and_off(rng, n_times, *self.spells, ramp_seconds=0.8)
        progress = np.linspace(0, 1, n_times, dtype=np.float32)
        sources *= self.build_up ** (progress - 0.5)
        # The opposite hemisphere follows a little late, and waxes and wanes on its own.
        echo = np.roll(sources, round(self.lag_seconds * SFREQ), axis=1)
        echo *= waxing(rng, n_times, self.waxing_depth / 2, pace_seconds=1)
        both = np.concatenate([sources, echo])
        both += self.disorder * noise(rng, len(both), n_times, band(0.5, 3.2))
        both[len(sources) :] *= self.topography.balance + self.spread * progress
        fields = np.hstack([leading, opposite]) * self.prominence / height
        signal: Signal = fields.astype(np.float32) @ both
        return signal

    def _onsets(self, rng: Generator, n_times: int) -> Array:
        """When each cycle starts, in seconds, from before the episode until after it."""
        duration = n_times / SFREQ
        onsets = [-rng.uniform(1, 2) / self.frequency_hz]
        while onsets[-1] < duration:
            progress = max(onsets[-1] / duration, 0)
            frequency_hz = self.frequency_hz * self.evolution ** (0.5 - progress)
            cycles = 2 if chance(rng, self.skipped) else 1
            onsets.append(onsets[-1] + cycles * rng.lognormal(0, self.jitter) / frequency_hz)
        return np.array(onsets)


def _height(fields: Array, sources: Signal) -> float:
    """Half of the peak-to-peak amplitude, in the four bipolar channels where it is largest."""
    channels = scalp.bipolar(fields) @ sources[:, ::_HEIGHT_STRIDE]
    # Piece by piece, so that a long episode is not scaled by its one largest cycle.
    pieces = np.array_split(channels, max(1, sources.shape[1] // _HEIGHT_PIECE_SAMPLES), axis=1)
    heights = [np.sort(np.ptp(piece, axis=1))[-4:].mean() / 2 for piece in pieces]
    # A short episode may hold no cycle at all.
    return max(float(np.quantile(heights, 0.85)), 0.05)


def periodic_discharges(rng: Generator, left: bool | None) -> Pattern:
    """LPD on the side that `left` names, or GPD where it is None."""
    frequency_hz = rng.triangular(0.35, 0.8 if left is not None else 1.1, SEIZURE_HZ)
    return Pattern(
        _topography(rng, left),
        draw_discharge(rng, generalized=left is None),
        frequency_hz,
        jitter=log_uniform(rng, 0.04, 0.3),
        prominence=log_uniform(rng, 3.2, 17),
        waxing_depth=rng.uniform(0.05, 0.3),
        disorder=rng.uniform(0.02, 0.14),
        lag_seconds=rng.uniform(0, 0.015 if left is None else 0.04),
        skipped=sometimes(rng, 0.4, 0.03, 0.15),
        spells=(9, 2.5) if chance(rng, 0.15) else None,
        plus_rhythm=draw_wave(rng) if chance(rng, 0.15) else None,
    )


def rhythmic_delta(rng: Generator, left: bool | None) -> Pattern:
    """LRDA on the side that `left` names, or GRDA where it is None."""
    return Pattern(
        _topography(rng, left),
        draw_wave(rng),
        frequency_hz=rng.triangular(0.6, 1.3, 3.3),
        jitter=log_uniform(rng, 0.035, 0.26),
        prominence=log_uniform(rng, 2.1, 7.5),
        waxing_depth=rng.uniform(0.1, 0.4),
        disorder=rng.uniform(0.06, 0.45),
        lag_seconds=rng.uniform(0, 0.04 if left is None else 0.1),
        spells=(6, 3) if chance(rng, 0.35) else None,
    )


def seizure(rng: Generator, left: bool | None) -> Pattern:
    """Discharges faster than 2.5 Hz, or a rhythm that evolves in frequency, size and extent."""
    spread = 0.0 if left is None else sometimes(rng, 0.4, 0.15, 0.6)
    if chance(rng, 0.6):
        frequency_hz = log_uniform(rng, 2.75, 4.8)
        pattern = periodic_discharges(rng, left)
        if chance(rng, 0.5):
            pattern = replace(pattern, waveform=draw_spike_and_wave(rng))
        # At its slowest it is still about as fast as the definition asks.
        evolution = log_uniform(rng, 1, (frequency_hz / SEIZURE_HZ) ** 2)
    else:
        frequency_hz = log_uniform(rng, 3.3, 10)
        pattern = rhythmic_delta(rng, left)
        pattern = replace(pattern, waveform=replace(draw_wave(rng), sharpness=rng.random()))
        evolution = rng.uniform(1.6, 2.8)
    return replace(
        pattern,
        frequency_hz=frequency_hz,
        jitter=log_uniform(rng, 0.03, 0.15),
        prominence=log_uniform(rng, 4.5, 14),
        skipped=0.0,
        evolution=evolution if chance(rng, 0.8) else 1 / evolution,
        build_up=log_uniform(rng, 0.6, 3),
        spread=spread,
        plus_rhythm=None,
        spells=None,
    )


def sporadic_discharges(rng: Generator, left: bool | None) -> Pattern:
    """Too few and too irregular to be periodic."""
    pattern = periodic_discharges(rng, left)
    frequency_hz = rng.uniform(0.08, 0.18)
    return replace(pattern, frequency_hz=frequency_hz, jitter=0.5, disorder=0.0, plus_rhythm=None)


def draw_pattern(rng: Generator, label: str, left: bool) -> Pattern | None:
    """A pattern of the class `label`; a lateralized one lies on the side that `left` names."""
    if label in ("LPD", "GPD"):
        return periodic_discharges(rng, left if label == "LPD" else None)
    if label in ("LRDA", "GRDA"):
        return rhythmic_delta(rng, left if label == "LRDA" else None)
    side = pick(rng, {left: 0.65, None: 0.35})
    if label == "Seizure":
        return seizure(rng, side)
    return sporadic_discharges(rng, side) if chance(rng, 0.15) else None


def _topography(rng: Generator, left: bool | None) -> scalp.Topography:
    return scalp.generalized(rng) if left is None else scalp.lateralized(rng, left)
