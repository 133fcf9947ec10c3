"""Random numbers and random signals. Signals are float32 at 200 Hz."""

import math
from collections.abc import Callable, Mapping
from typing import TypeVar

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import fft

from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.electrodes import SFREQ

Array = NDArray[np.floating]
# From frequencies in hertz to the amplitude at each.
Spectrum = Callable[[Array], Array]
Option = TypeVar("Option")


def chance(rng: Generator, probability: float) -> bool:
    return rng.random() < probability


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def sometimes(rng: Generator, probability: float, low: float, high: float) -> float:
    """A log-uniform value with the given probability, and otherwise 0."""
    return log_uniform(rng, low, high) if chance(rng, probability) else 0.0


def pick(rng: Generator, weights: Mapping[Option, float]) -> Option:
    bounds = np.cumsum(list(weights.values()))
    return list(weights)[int(np.searchsorted(bounds, rng.random() * bounds[-1], side="right"))]


def seconds(n_times: int) -> Array:
    return np.arange(n_times) / SFREQ


def band(low_hz: float, high_hz: float) -> Spectrum:
    """A band with soft edges, too broad to look rhythmic unless the edges are close."""
    return lambda hz: 1 / np.sqrt((1 + (low_hz / hz) ** 6) * (1 + (hz / high_hz) ** 6))


def peak(centre_hz: float, width_hz: float) -> Spectrum:
    return lambda hz: 1 / (1 + ((hz - centre_hz) / width_hz) ** 2)


def noise(rng: Generator, n_rows: int, n_times: int, spectrum: Spectrum) -> Signal:
    """Independent rows of coloured noise with a variance of 1."""
    n_fft = fft.next_fast_len(n_times, real=True)
    amplitudes = np.append(0, spectrum(fft.rfftfreq(n_fft, 1 / SFREQ)[1:]))
    # Drawing the numbers is the costly part, so draw none for the silent top of the spectrum.
    amplitudes = amplitudes[: np.flatnonzero(amplitudes > amplitudes.max() / 300)[-1] + 1]
    amplitudes /= 2 * np.linalg.norm(amplitudes)
    white = rng.standard_normal((n_rows, 2 * len(amplitudes)), dtype=np.float32)
    coloured = white.view(np.complex64) * amplitudes.astype(np.float32)
    signal: Signal = fft.irfft(coloured, n_fft, norm="forward")[:, :n_times]
    return signal


def waxing(rng: Generator, n_times: int, depth: float, pace_seconds: float) -> Signal:
    """A gain that wanders round 1; `depth` is the spread of its logarithm."""
    knots = np.arange(-rng.random(), n_times / SFREQ / pace_seconds + 1) * pace_seconds
    gains = rng.lognormal(-(depth**2) / 2, depth, len(knots))
    return np.interp(seconds(n_times), knots, gains).astype(np.float32)


def on_and_off(
    rng: Generator, n_times: int, on_seconds: float, off_seconds: float, ramp_seconds: float
) -> Signal:
    """A gate between 0 and 1, whose spells last about as long as asked."""
    shortest_cycle = 0.6 * (on_seconds + off_seconds)
    n_cycles = int(n_times / SFREQ / shortest_cycle) + 3
    spells = rng.uniform(0.6, 1.4, (n_cycles, 2)) * (on_seconds, off_seconds)
    switches = np.cumsum(spells) - spells[0].sum() - rng.random() * spells[1].sum()
    half_ramp = min(ramp_seconds, spells.min()) / 2
    knots = (switches[:, None] + (-half_ramp, half_ramp)).ravel()
    gate = np.interp(seconds(n_times), knots, np.tile((1, 0, 0, 1), n_cycles))
    return np.asarray(gate, np.float32)


def event_seconds(rng: Generator, n_times: int, per_second: float) -> Array:
    """The moments of events that come independently of each other."""
    duration = n_times / SFREQ
    return np.sort(rng.uniform(0, duration, rng.poisson(per_second * duration)))


def stamp(shapes: Array, start_seconds: Array, n_times: int) -> Signal:
    """Add up `shapes` (events, rows, samples), each from its start; the edges cut them."""
    _, n_rows, length = shapes.shape
    signal = np.zeros((n_rows, n_times + 2 * length), np.float32)
    for shape, start in zip(shapes, np.round(start_seconds * SFREQ).astype(int), strict=True):
        if -length < start < n_times:
            signal[:, start + length : start + 2 * length] += shape
    return signal[:, length:-length]


def bell(distance: Array, width: float | Array) -> Array:
    return np.exp(-0.5 * (distance / width) ** 2)
