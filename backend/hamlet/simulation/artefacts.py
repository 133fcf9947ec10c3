"""What an ICU adds to the EEG: eyes, muscle, movement, electrodes, machines and the heart."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from hamlet.simulation import scalp
from hamlet.simulation.randomness import (
    Array,
    band,
    bell,
    chance,
    event_seconds,
    log_uniform,
    noise,
    on_and_off,
    pick,
    seconds,
    stamp,
    waxing,
)
from hamlet.toolkit.eeg.arrays import Signal

_BLINK_FIELD = scalp.field_of(
    {"Fp1": 1, "Fp2": 1, "F7": 0.3, "F8": 0.3, "F3": 0.3, "F4": 0.3, "Fz": 0.28}
    | {"C3": 0.09, "C4": 0.09, "Cz": 0.08, "T3": 0.07, "T4": 0.07}
)
_GAZE_FIELD = scalp.field_of(
    {"F7": 1, "F8": -1, "Fp1": 0.4, "Fp2": -0.4, "T3": 0.35, "T4": -0.35, "F3": 0.2, "F4": -0.2}
)
_MUSCLE_FIELD = scalp.field_of(
    {"Fp1": 0.8, "Fp2": 0.8, "F7": 0.9, "F8": 0.9, "T3": 1, "T4": 1, "T5": 0.4, "T6": 0.4}
    | {"F3": 0.4, "F4": 0.4, "O1": 0.25, "O2": 0.25}
)
# P, Q, R, S and T: seconds into the beat, width in seconds, height.
_HEARTBEAT = (
    (0.08, 0.022, 0.12),
    (0.215, 0.008, -0.12),
    (0.24, 0.011, 1),
    (0.268, 0.01, -0.25),
    (0.48, 0.045, 0.28),
)


@dataclass(frozen=True)
class Artefact:
    """One kind of artefact as one patient has it."""

    fields: Array  # (19, sources), in microvolts.
    sources: Callable[[Generator, int], Array]

    def render(self, rng: Generator, n_times: int) -> Signal:
        """(19, n_times) in microvolts."""
        sources = self.sources(rng, n_times).astype(np.float32)
        signal: Signal = np.dot(self.fields.astype(np.float32), sources)
        return signal


def draw_artefacts(rng: Generator) -> list[Artefact]:
    shares = {
        _blinks: 0.25,
        _roving_eyes: 0.15,
        _muscle: 0.42,
        _movements: 0.12,
        _pops: 0.12,
        _loose_electrode: 0.07,
        _ventilator: 0.06,
        _sweat: 0.25,
        _mains: 0.3,
    }
    return [draw(rng) for draw, share in shares.items() if chance(rng, share)]


def draw_stirring(rng: Generator) -> Artefact:
    """What sets in when a patient convulses or wakes: mostly muscle, and larger than at rest."""
    artefact = pick(rng, {_muscle: 6, _movements: 2, _blinks: 1, _loose_electrode: 1})(rng)
    return Artefact(artefact.fields * log_uniform(rng, 1, 5), artefact.sources)


def electrocardiogram(rng: Generator, n_times: int, beats_per_minute: float) -> Signal:
    """(1, n_times), with R waves of about 1."""
    interval = 60 / beats_per_minute
    n_beats = int(1.1 * seconds(n_times)[-1] / interval) + 4
    onsets = (
        np.cumsum(rng.normal(interval, 0.03 * interval, n_beats)) - rng.uniform(2, 3) * interval
    )
    centres, widths, heights = np.transpose(_HEARTBEAT)
    beat = heights @ bell(seconds(130) - centres[:, None], widths[:, None])
    return stamp(rng.normal(1, 0.04, (n_beats, 1, 1)) * beat, onsets, n_times)


def heart_field(rng: Generator) -> Array:
    """(19, 1): the microvolts that an R wave leaves on the scalp, opposite at the two ears."""
    axis = rng.normal((-1, -0.5, 0), 0.4)
    field: Array = (scalp.POSITIONS @ axis + rng.normal(0, 0.15, scalp.N_ELECTRODES))[:, None]
    return (field * log_uniform(rng, 1, 25)).astype(np.float32)


def _events(shape: Array, per_second: float) -> Callable[[Generator, int], Array]:
    def sources(rng: Generator, n_times: int) -> Array:
        onsets = event_seconds(rng, n_times, per_second)
        return stamp(rng.lognormal(0, 0.3, (len(onsets), 1, 1)) * shape, onsets, n_times)

    return sources


def _electrodes(rng: Generator, count: int) -> Array:
    return np.eye(scalp.N_ELECTRODES)[:, rng.choice(scalp.N_ELECTRODES, count, replace=False)]


def _blinks(rng: Generator) -> Artefact:
    moments = seconds(300) / rng.uniform(0.03, 0.07)
    # The lids close faster than they open, and the amplifier's high-pass adds an undershoot.
    shape = moments**3 * np.exp(3 - moments) / 27 - rng.uniform(0, 0.25) * bell(moments - 10, 3.5)
    field = _BLINK_FIELD * rng.lognormal(0, 0.1, scalp.N_ELECTRODES) * log_uniform(rng, 50, 220)
    return Artefact(field[:, None], _events(shape, log_uniform(rng, 0.08, 0.6)))


def _roving_eyes(rng: Generator) -> Artefact:
    fields = np.stack([_GAZE_FIELD, 0.6 * _BLINK_FIELD], axis=1) * log_uniform(rng, 8, 35)
    return Artefact(fields, lambda rng, n_times: noise(rng, 2, n_times, band(0.15, 0.7)))


def _muscle(rng: Generator) -> Artefact:
    """Steady tension, bursts, or chewing; each electrode lies on its own motor units."""
    sizes = (_MUSCLE_FIELD + 0.05) * rng.lognormal(0, 0.7, scalp.N_ELECTRODES)
    sizes *= np.exp(rng.normal(0, 0.8) * (scalp.LEFTNESS - 0.5))
    tense = np.argsort(sizes)[-8:]
    spells = pick(rng, {(60, 0.5): 5, (2.5, 5): 4, (0.35, 0.5): 0.5})
    spectrum = band(rng.uniform(12, 32), 70)

    def sources(rng: Generator, n_times: int) -> Array:
        tension = on_and_off(rng, n_times, *spells, 0.2) * waxing(rng, n_times, 0.4, 0.7)
        return noise(rng, len(tense), n_times, spectrum) * (tension + 0.1)

    return Artefact(np.diag(sizes)[:, tense] * log_uniform(rng, 1.5, 22), sources)


def _movements(rng: Generator) -> Artefact:
    fields = rng.normal(0, 1, (scalp.N_ELECTRODES, 3)) ** 3 * log_uniform(rng, 3, 16)

    def sources(rng: Generator, n_times: int) -> Array:
        return noise(rng, 3, n_times, band(0.3, 2.5)) * on_and_off(rng, n_times, 1.3, 16, 0.6)

    return Artefact(fields, sources)


def _pops(rng: Generator) -> Artefact:
    shape = np.exp(-seconds(300) / rng.uniform(0.04, 0.3))
    field = _electrodes(rng, 1) * log_uniform(rng, 40, 250) * rng.choice((-1, 1))
    return Artefact(field, _events(shape, log_uniform(rng, 0.05, 0.5)))


def _loose_electrode(rng: Generator) -> Artefact:
    count, spectrum = pick(rng, {1: 4, 2: 1}), band(0.3, log_uniform(rng, 1, 15))

    def sources(rng: Generator, n_times: int) -> Array:
        return noise(rng, count, n_times, spectrum) * waxing(rng, n_times, 0.7, 1.5)

    return Artefact(_electrodes(rng, count) * log_uniform(rng, 10, 150), sources)


def _ventilator(rng: Generator) -> Artefact:
    """Breaths, or the pulse, rock one electrode: rhythmic, but with no field."""
    frequency_hz = log_uniform(rng, 0.25, 1.6)

    def sources(rng: Generator, n_times: int) -> Array:
        angle = 2 * np.pi * (frequency_hz * seconds(n_times)[None] + rng.random())
        return np.sin(angle) + 0.35 * np.sin(2 * angle)

    return Artefact(_electrodes(rng, 1) * log_uniform(rng, 8, 35), sources)


def _sweat(rng: Generator) -> Artefact:
    fields = rng.normal(0, log_uniform(rng, 3, 15), (scalp.N_ELECTRODES, 3))
    return Artefact(fields, lambda rng, n_times: noise(rng, 3, n_times, band(0.08, 0.3)))


def _mains(rng: Generator) -> Artefact:
    """Strongest where an electrode's contact is poor."""
    frequency_hz = pick(rng, {50: 1, 60: 1}) + rng.normal(0, 0.03)
    field = rng.lognormal(0, 1.2, (scalp.N_ELECTRODES, 1)) * log_uniform(rng, 0.3, 3)
    return Artefact(field, lambda _, n: np.sin(2 * np.pi * frequency_hz * seconds(n)[None]))
