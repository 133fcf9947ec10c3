"""A patient's ongoing EEG: from an awake alpha rhythm to diffuse slowing and suppression."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from hamlet.simulation import scalp
from hamlet.simulation.randomness import (
    Array,
    Spectrum,
    band,
    bell,
    chance,
    log_uniform,
    noise,
    peak,
    sometimes,
    waxing,
)
from hamlet.toolkit.eeg.arrays import Signal


@dataclass(frozen=True)
class Activity:
    """Noise of one colour, from sources with the given fields."""

    fields: Array  # (19, sources), in microvolts.
    spectrum: Spectrum
    waxing_depth: float

    def render(self, rng: Generator, n_times: int) -> Signal:
        sources = noise(rng, self.fields.shape[1], n_times, self.spectrum)
        sources *= waxing(rng, n_times, self.waxing_depth, pace_seconds=0.9)
        return self.fields.astype(np.float32) @ sources


@dataclass(frozen=True)
class Background:
    microvolts: float  # About the root mean square of a bipolar channel.
    activities: tuple[Activity, ...]

    def render(self, rng: Generator, n_times: int) -> Signal:
        """(19, n_times) in microvolts."""
        signal = np.zeros((scalp.N_ELECTRODES, n_times), np.float32)
        for activity in self.activities:
            signal += activity.render(rng, n_times)
        return signal


def draw_background(rng: Generator, lesion_left: bool | None) -> Background:
    """`lesion_left` names the injured hemisphere, or is None where the illness is diffuse."""
    microvolts = log_uniform(rng, 5, 17)
    # Over a lesion the EEG is attenuated, or larger through a skull defect.
    lesion = np.zeros(scalp.N_ELECTRODES)
    if lesion_left is not None:
        lesion = scalp.LEFTNESS if lesion_left else 1 - scalp.LEFTNESS
    gains = np.exp(lesion * rng.normal(0.1, 0.25) + rng.normal(0, 0.06, len(lesion)))[:, None]
    fast_gains = gains * np.exp(lesion * rng.normal(-0.15, 0.35))[:, None]

    def activity(fields: Array, size: float, spectrum: Spectrum, depth: float) -> Activity:
        return Activity(fields * size * microvolts / _typical_channel(fields), spectrum, depth)

    activities = [activity(gains * _diffuse(rng), 0.9, _aperiodic(rng), rng.uniform(0.05, 0.3))]
    if size := sometimes(rng, 0.5, 0.12, 0.6):
        dominant = peak(rng.uniform(4.5, 10.5), rng.uniform(0.6, 2))
        activities.append(activity(fast_gains * _regional(rng, -0.6), size, dominant, 0.4))
    if size := sometimes(rng, 0.3, 0.1, 0.4):
        sedation = peak(rng.uniform(11, 22), rng.uniform(1.5, 4))
        activities.append(activity(fast_gains * _regional(rng, 0.5), size, sedation, 0.5))
    if size := sometimes(rng, 0.4, 0.3, 0.9):
        slowing = band(rng.uniform(0.4, 0.9), log_uniform(rng, 2.1, 6))
        activities.append(activity(scalp.generalized(rng).fields, size, slowing, 0.35))
    if lesion_left is not None and chance(rng, 0.7):
        polymorphic = band(rng.uniform(0.4, 0.8), log_uniform(rng, 2.3, 5.5))
        fields = scalp.lateralized(rng, lesion_left).fields
        activities.append(activity(fields, rng.uniform(0.3, 0.8), polymorphic, 0.3))
    together = np.hstack([activity.fields for activity in activities])
    return Background(_typical_channel(together), tuple(activities))


def _typical_channel(fields: Array) -> float:
    """The amplitude that independent sources of size 1 give the sixth largest bipolar channel."""
    return float(np.sort(np.linalg.norm(scalp.bipolar(fields), axis=1))[-6])


def _aperiodic(rng: Generator) -> Spectrum:
    """Flat up to a knee, then falling; a lower knee and a steeper fall mean a sicker brain."""
    knee_hz, exponent = log_uniform(rng, 0.4, 3), rng.uniform(1.5, 3.1)
    amplifier = band(rng.uniform(0.3, 0.6), 45)
    return lambda hz: amplifier(hz) / np.sqrt(1 + (hz / knee_hz) ** exponent)


def _diffuse(rng: Generator) -> Array:
    """A source under each electrode, shared with its neighbours and its twin on the other side."""
    fields = bell(scalp.DISTANCES, rng.uniform(0.22, 0.6))
    fields += rng.uniform(0, 0.3) * fields[scalp.OPPOSITE]
    fields *= np.exp(rng.normal(0.2, 0.25) * scalp.POSITIONS[:, 1:2])
    return fields


def _regional(rng: Generator, forward: float) -> Array:
    """Two pairs of sources, `forward` of the ears (negative: behind them)."""
    left = rng.normal((-0.55, forward, 0.4), (0.2, 0.4, 0.2), (2, 3))
    centres = np.concatenate([left, left * (-1, 1, 1)])
    return bell(np.linalg.norm(scalp.POSITIONS[:, None] - centres, axis=-1), 0.6)
