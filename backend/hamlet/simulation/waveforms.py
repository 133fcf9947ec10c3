"""What one cycle of a pattern looks like: a discharge with a pause after it, or a wave."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from hamlet.simulation.randomness import (
    Array,
    band,
    bell,
    chance,
    log_uniform,
    noise,
    pick,
    seconds,
    sometimes,
    stamp,
)
from hamlet.simulation.scalp import N_SOURCES
from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.electrodes import SFREQ


@dataclass(frozen=True)
class Discharge:
    """A run of bell-shaped phases. Each source shows them with its own heights and delay."""

    centres: Array  # (sources, phases), in seconds.
    widths: Array  # (phases,), in seconds; a phase lasts about four widths.
    heights: Array  # (sources, phases); the main phase is about -1, surface-negative.
    variability: float  # Of the heights, from one discharge to the next.
    raggedness: float  # Fast activity riding on the discharge, new each time.

    def render(self, rng: Generator, onsets: Array, n_times: int) -> Signal:
        """(sources, n_times) with a discharge at each of `onsets`, in seconds."""
        duration = float((self.centres + 2 * self.widths).max())
        # Discharges that come fast are briefer, or they would run into each other.
        squeeze = min(1.0, 1.25 * float(np.median(np.diff(onsets))) / duration)
        moments = seconds(round(1.3 * duration * squeeze * SFREQ)) / squeeze
        phases = bell(moments - self.centres[..., None], self.widths[:, None])
        heights = self.heights * rng.normal(1, self.variability, (len(onsets), *self.heights.shape))
        heights *= rng.lognormal(0, self.variability, (len(onsets), 1, 1))
        signal = stamp((heights[:, :, None] @ phases)[:, :, 0], onsets, n_times)
        if self.raggedness:
            extent = np.abs(heights[:, :1]) @ phases[0]
            ripple = noise(rng, N_SOURCES, n_times, band(4, 14))
            signal += self.raggedness * ripple * stamp(extent, onsets, n_times)
        return signal

    def blunted(self) -> "Discharge":
        """So broad that it could pass for a delta wave."""
        factor = max(1.0, 0.075 / float(self.widths.min()))
        factor = min(factor, 1.3 / float(self.centres.max()))
        return replace(self, centres=self.centres * factor, widths=self.widths * factor)


@dataclass(frozen=True)
class Wave:
    """One wave follows the other with no pause; harmonics make it arched, notched or sawtooth."""

    harmonics: Array  # (sources, harmonics), the fundamental first.
    shifts: Array  # (sources, harmonics), in radians.
    variability: float  # Of height and timing, from one wave to the next.
    sharpness: float  # The height of a sharp transient on some of the waves (ACNS "+S").
    brush: float  # The height of fast activity on the crests (ACNS "+F").

    def render(self, rng: Generator, onsets: Array, n_times: int) -> Signal:
        """(sources, n_times) with a wave from each of `onsets`, in seconds, to the next."""
        moments, cycles = seconds(n_times), np.arange(len(onsets))
        orders = np.arange(1, self.harmonics.shape[1] + 1, dtype=np.float32)[:, None]
        shared = rng.lognormal(0, self.variability, len(onsets))
        signal = np.empty((N_SOURCES, n_times), np.float32)
        for row, harmonics, shifts in zip(signal, self.harmonics, self.shifts, strict=True):
            timing = cycles + rng.normal(0, self.variability / 5, len(onsets))
            angle = (2 * np.pi * np.interp(moments, onsets, timing)).astype(np.float32)
            heights = shared * rng.normal(1, self.variability, len(onsets))
            row[:] = harmonics @ np.cos(orders * angle + shifts[:, None].astype(np.float32))
            row *= np.interp(moments, onsets, heights)
        if self.sharpness:
            spikes = rng.uniform(-0.5, 1, (len(onsets), 1, 1)).clip(0) * bell(
                seconds(32) - 0.08, 0.022
            )
            signal[:1] -= self.sharpness * stamp(spikes, onsets, n_times)
        if self.brush:
            signal += self.brush * noise(rng, N_SOURCES, n_times, band(8, 20)) * signal.clip(0)
        return signal

    def sharpened(self) -> "Wave":
        """So pointed that it could pass for a discharge."""
        orders = np.arange(1, self.harmonics.shape[1] + 1)
        return replace(
            self,
            harmonics=np.tile(0.5 ** (orders - 1.0), (N_SOURCES, 1)),
            shifts=self.shifts[:, :1] * orders,
        )


def draw_discharge(rng: Generator, generalized: bool) -> Discharge:
    """A spike, a sharp wave, a polyspike or a triphasic wave, mostly with a slow wave after it."""
    shapes = {_sharp_wave: 5, _polyspike: 1.5, _triphasic: 4.5 if generalized else 1.5}
    widths, heights = pick(rng, shapes)(rng)
    if slow_wave := sometimes(rng, 0.85, 0.15, 0.9):
        widths = np.append(widths, log_uniform(rng, 0.065, 0.22))
        heights = np.append(heights, -slow_wave * np.sign(heights[-1]))
        if chance(rng, 0.5):
            widths = np.append(widths, widths[-1] * rng.uniform(1, 1.4))
            heights = np.append(heights, -heights[-1] * rng.uniform(0.2, 0.8))
    return _discharge(rng, widths, heights)


def draw_spike_and_wave(rng: Generator) -> Discharge:
    """A spike, then a dome that is as high and fills the rest of the cycle."""
    widths = np.array([rng.uniform(0.01, 0.02), rng.uniform(0.012, 0.03), rng.uniform(0.07, 0.1)])
    return _discharge(rng, widths, rng.uniform((-1, 0.3, -1.3), (-0.4, 1, -0.7)))


def _discharge(rng: Generator, widths: Array, heights: Array) -> Discharge:
    steps = (widths[1:] + widths[:-1]) * rng.uniform(0.9, 1.4, len(widths) - 1)
    delays = np.append(0, rng.uniform(-1, 1.5, N_SOURCES - 1) * (0.01 + widths.min()))
    centres = 3 * widths[0] + np.append(0, np.cumsum(steps)) + (delays - delays.min())[:, None]
    differences = rng.normal(1, 0.5, (N_SOURCES, len(widths)))
    differences[0] = 1
    return Discharge(
        centres,
        widths,
        heights * differences,
        variability=rng.uniform(0.08, 0.35),
        raggedness=sometimes(rng, 0.5, 0.05, 0.35),
    )


def draw_wave(rng: Generator) -> Wave:
    distortion = np.array([1, rng.uniform(0, 0.38), rng.uniform(0, 0.15), rng.uniform(0, 0.06)])
    harmonics = distortion * rng.lognormal(0, 0.2, (N_SOURCES, len(distortion)))
    travel = rng.normal(0, 0.9, (N_SOURCES, 1)) * np.arange(1, len(distortion) + 1)
    return Wave(
        harmonics,
        travel + rng.uniform(0, 2 * np.pi, len(distortion)),
        variability=rng.uniform(0.08, 0.35),
        sharpness=sometimes(rng, 0.12, 0.3, 0.9),
        brush=sometimes(rng, 0.2, 0.08, 0.35),
    )


def _sharp_wave(rng: Generator) -> tuple[Array, Array]:
    width = log_uniform(rng, 0.013, 0.065)
    widths = width * np.array([rng.uniform(0.7, 1.4), 1, rng.uniform(1, 2.2)])
    return widths, np.array([rng.uniform(0, 0.5), -1, rng.uniform(0.1, 0.9)])


def _polyspike(rng: Generator) -> tuple[Array, Array]:
    n_phases = rng.integers(4, 8)
    heights = rng.uniform(0.3, 1, n_phases) * (-1.0) ** np.arange(1, n_phases + 1)
    widths = log_uniform(rng, 0.013, 0.035) * rng.uniform(0.7, 1.4, n_phases)
    return widths, heights / np.abs(heights).max()


def _triphasic(rng: Generator) -> tuple[Array, Array]:
    """Negative, positive, negative; each phase longer than the last, the positive one largest."""
    widths = rng.uniform(0.03, 0.07) * np.array([rng.uniform(0.5, 0.9), 1, rng.uniform(1.2, 2)])
    return widths, np.array([-rng.uniform(0.15, 0.7), 1, -rng.uniform(0.25, 0.7)])
