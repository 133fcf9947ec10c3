"""Where the electrodes are, and how strongly each of them sees a source.

A field is one weight for each electrode, in the order of `ELECTRODES`.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from hamlet.simulation.randomness import Array, bell, chance, pick, sometimes
from hamlet.toolkit.eeg.electrodes import ELECTRODES
from hamlet.toolkit.eeg.montages import BIPOLAR_PAIRS

N_ELECTRODES = len(ELECTRODES)
N_SOURCES = 4

# Degrees down from the vertex, and round from the nose, for the left side and the midline.
_LEFT_ANGLES = {
    **{"Fp1": (90, 18), "F7": (90, 54), "T3": (90, 90), "T5": (90, 126), "O1": (90, 162)},
    **{"F3": (60, 39), "C3": (45, 90), "P3": (60, 141)},
}
_MIDLINE_ANGLES = {"Fz": (45, 0), "Cz": (0, 0), "Pz": (45, 180)}

_LATERAL_FOCI = {"Fp1": 4, "F7": 3.5, "T3": 2.5, "T5": 2, "O1": 1.3, "F3": 2.5, "C3": 1, "P3": 1.2}
_GENERAL_FOCI = {"Fp1": 6, "F3": 3, "Fz": 2, "F7": 0.5, "C3": 0.7, "Cz": 0.7, "P3": 0.4, "O1": 0.6}


def _positions() -> Array:
    """Points on the unit sphere: x to the right, y to the nose, z up."""
    right = [(down, -around) for down, around in _LEFT_ANGLES.values()]
    down, around = np.radians([*_LEFT_ANGLES.values(), *right, *_MIDLINE_ANGLES.values()]).T
    x, y = -np.sin(down) * np.sin(around), np.sin(down) * np.cos(around)
    return np.round(np.stack([x, y, np.cos(down)], axis=1), 6)


POSITIONS = _positions()
DISTANCES = np.linalg.norm(POSITIONS[:, None] - POSITIONS, axis=-1)
# Indexing a field with this swaps left and right.
OPPOSITE = np.linalg.norm(POSITIONS[:, None] * (-1, 1, 1) - POSITIONS, axis=-1).argmin(1)
# 1 on the left, 0.5 on the midline, 0 on the right.
LEFTNESS = (1 - np.sign(POSITIONS[:, 0])) / 2


def field_of(weights: Mapping[str, float]) -> Array:
    return np.array([weights.get(name, 0.0) for name in ELECTRODES], np.float32)


_BIPOLAR = np.stack([field_of({first: 1, second: -1}) for first, second in BIPOLAR_PAIRS])


def bipolar(referential: Array) -> Array:
    """(19, ...) as the 16 channels in which a reader would judge it."""
    return _BIPOLAR @ referential


@dataclass(frozen=True)
class Topography:
    """The fields (19, N_SOURCES) of neighbouring sources that fire together.

    Several sources with their own timing make a waveform differ from channel to channel.
    """

    leading: Array  # Over the hemisphere where the pattern is larger.
    opposite: Array
    balance: float  # The opposite hemisphere's share: 0 is unilateral, 1 symmetric.

    @property
    def fields(self) -> Array:
        return (self.leading + self.balance * self.opposite).astype(np.float32)


def lateralized(rng: Generator, left: bool) -> Topography:
    """From focal to hemispheric; unilateral, or bilateral and clearly asymmetric."""
    slope = sometimes(rng, 0.4, 0.15, 0.8)
    fields = _left_fields(rng, pick(rng, _LATERAL_FOCI), rng.uniform(0.4, 1.0), slope)
    # What crosses over is seen best near the midline.
    crossing = 1 - rng.uniform(0, 1.2) * (np.abs(POSITIONS[:, :1]) - 0.65)
    opposite = fields[OPPOSITE] * crossing * rng.lognormal(0, 0.18, fields.shape)
    return _oriented(fields, opposite, rng.uniform(0.06, 0.6), left)


def generalized(rng: Generator) -> Topography:
    """Bilateral and synchronous; mostly frontal, at times central or occipital."""
    slope = sometimes(rng, 0.75, 0.25, 1.5)
    fields = _left_fields(rng, pick(rng, _GENERAL_FOCI), rng.uniform(0.5, 1.1), slope)
    opposite = fields[OPPOSITE] * rng.lognormal(0, rng.uniform(0.03, 0.12), fields.shape)
    # The lesser sources are never quite the same on both sides.
    tilts = np.append(1, rng.lognormal(0, 0.3, N_SOURCES - 1))
    return _oriented(fields * tilts, opposite / tilts, rng.uniform(0.82, 1), left=chance(rng, 0.5))


def _left_fields(rng: Generator, focus: str, width: float, slope: float) -> Array:
    """Sources round `focus`. `slope` adds a far field, falling along the whole hemisphere."""
    centre = POSITIONS[ELECTRODES.index(focus)] + rng.normal(0, 0.15, 3)
    centres = centre + rng.normal(0, 1, (N_SOURCES, 3)) * np.linspace(0, 0.7, N_SOURCES)[:, None]
    centres[:, 0] = -np.abs(centres[:, 0])
    centres /= np.linalg.norm(centres, axis=1, keepdims=True)
    offsets = POSITIONS[:, None] - centres
    fields = bell(np.linalg.norm(offsets, axis=-1), width * rng.uniform(0.8, 1.2, N_SOURCES))
    # A source in a fold of the cortex is a tilted dipole: its field is stronger on one flank.
    fields *= 1 + (offsets * rng.normal(0, 0.3, (N_SOURCES, 3))).sum(-1)
    fields *= rng.lognormal(0, 0.1, fields.shape)
    fields[:, 0] += slope * np.arcsin(POSITIONS[:, 1]) / 2 * (1 if centre[1] > -0.3 else -1)
    strengths = np.append(1, rng.uniform(0.15, 0.8, N_SOURCES - 1))
    left_only: Array = fields * strengths * LEFTNESS[:, None]
    return left_only


def _oriented(on_left: Array, on_right: Array, balance: float, left: bool) -> Topography:
    if left:
        return Topography(on_left, on_right, balance)
    return Topography(on_left[OPPOSITE], on_right[OPPOSITE], balance)
