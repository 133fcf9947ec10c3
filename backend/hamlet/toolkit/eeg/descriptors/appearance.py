"""What a window looks like to a reader, in a few bytes, and how alike two windows look.

An appearance holds frequency, kind of pattern, shape, spectrum, amplitude, evolution and field.
Each is scaled so that a difference of 1 is plain to the eye, and the distance between two
appearances adds up all that differs. The field is that of the larger hemisphere, and the side is
kept apart, so that a pattern and its mirror image look alike.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.descriptors.band import BAND_SFREQ
from hamlet.toolkit.eeg.descriptors.emphasis import FIELD_CHANNELS, TINY, without_loud_channels
from hamlet.toolkit.eeg.descriptors.faults import UsablePart, usable_part
from hamlet.toolkit.eeg.descriptors.fields import leading_hemisphere, side_of
from hamlet.toolkit.eeg.descriptors.measures import Booleans, Floats
from hamlet.toolkit.eeg.descriptors.trains import Train, find_train
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES

# (..., APPEARANCE_SIZE)
Appearances = NDArray[np.int8]

# Appearances are stored, so a change to `appearance_of` needs a migration that deletes them.
APPEARANCE_SIZE = 26
# From this similarity on, two windows are said to look alike.
ALIKE = 0.5

_STEPS_PER_UNIT = 12
_BAND_EDGES_HZ = np.array([0.5, 1.5, 3, 5, 8, 13, 20])
# The distance at which the similarity is a half.
_HALF_ALIKE_DISTANCE = 3.0
# The first three numbers: the asymmetry with its sign, whether there was too little signal, and
# the frequency in octaves.
_SIDE, _UNMEASURED, _FREQUENCY = 0, 1, 2
_FREQUENCY_SCALE = 3.0
# An octave's part in the squared distance. It is not squared itself, since the eye notes even a
# small difference of frequency.
_OCTAVE_COST = 15.0
_ASYMMETRY_SCALE = 2.0
_LEAST_MIRRORED_ASYMMETRY = 0.1
# Of two that are as alike, the one that needs no mirroring is better.
_MIRRORING_COST = 0.25


class Likeness(NamedTuple):
    similarity: Floats  # From 0 to 1, which is the same appearance.
    mirrored: Booleans  # Whether the two lie on opposite sides.


def appearance_of(signal: Signal, ch_names: Sequence[str] = BIPOLAR_NAMES) -> Appearances:
    """Measure `signal`: microvolts at 200 Hz, with the rows of `ch_names`, NaN allowed."""
    part = usable_part(signal, ch_names)
    if not part.is_enough:
        unmeasured = np.zeros(APPEARANCE_SIZE, np.int8)
        unmeasured[_UNMEASURED] = 127
        return unmeasured
    train = find_train(part)
    field = np.sqrt(leading_hemisphere(train.field, part.usable, side_of(train.asymmetry)))
    numbers = np.concatenate(
        [
            [_ASYMMETRY_SCALE * np.clip(train.asymmetry, -0.9, 0.9), 0],
            _pattern(train),
            _background(part),
            4 * field / (np.linalg.norm(field) + TINY),
        ]
    )
    return np.asarray(np.rint(numbers * _STEPS_PER_UNIT).clip(-127, 127), np.int8)


def is_measured(appearances: Appearances) -> Booleans:
    """False for a window with too little signal, which is no example of anything."""
    return np.asarray(appearances[..., _UNMEASURED] == 0)


def compare(appearance: Appearances, others: Appearances) -> Likeness:
    """How much each of `others` (n, APPEARANCE_SIZE) looks like the one `appearance`."""
    differences = others.astype(np.float32)
    differences -= appearance
    own_side, sides = float(appearance[_SIDE]), others[:, _SIDE].astype(np.float32)
    least = _LEAST_MIRRORED_ASYMMETRY * _ASYMMETRY_SCALE * _STEPS_PER_UNIT
    # Two patterns that are both close to symmetric gain nothing from a mirror.
    mirrored = (
        (own_side * sides < 0)
        & (np.minimum(abs(own_side), np.abs(sides)) >= least)
        & (np.abs(own_side - sides) >= 4 * least)
    )
    differences[:, _SIDE] = np.where(mirrored, sides + own_side, sides - own_side)
    octaves = np.abs(differences[:, _FREQUENCY]) / (_FREQUENCY_SCALE * _STEPS_PER_UNIT)
    differences[:, _FREQUENCY] = 0
    squares = np.einsum("ij,ij->i", differences, differences) / _STEPS_PER_UNIT**2
    squares += _OCTAVE_COST * octaves + np.float32(_MIRRORING_COST) * mirrored
    return Likeness(np.exp2(-squares / _HALF_ALIKE_DISTANCE**2), mirrored)


def map_positions(appearances: Appearances) -> Floats:
    """(n, 2): the first two principal components, so that near ones look alike. n is 2 or more."""
    points = appearances / _STEPS_PER_UNIT
    points[:, _SIDE] = np.abs(points[:, _SIDE])
    # The few with too little signal would take up an axis.
    points[:, _UNMEASURED] = 0
    points -= points.mean(0)
    positions: Floats = points @ np.linalg.eigh(points.T @ points)[1][:, :-3:-1]
    return positions


def _pattern(train: Train) -> list[float]:
    cues = train.cues
    # The frequency of a doubtful pattern is little more than chance, so it counts for less.
    weight = min(0.15 + 1.2 * train.certainty, 1)
    first_hz, last_hz = train.evolution_hz or (1, 1)
    return [
        _FREQUENCY_SCALE * weight * np.log2(train.frequency_hz / 1.5),
        1.5 * train.certainty,
        0.7 * train.certainty * (train.pattern == "periodic"),
        1.3 * cues.contrast,
        1.5 * cues.alternation,
        1.2 * cues.delta_strength,
        1.0 * np.log2(last_hz / first_hz),
    ]


def _background(part: UsablePart) -> Floats:
    """The spectrum, the amplitude and its change, whether or not there is a pattern."""
    from scipy import fft  # Slow to load, and the service starts without it.

    band = without_loud_channels(part.band)
    hertz_per_bin = BAND_SFREQ / 2 / band.shape[1]
    power = np.square(fft.dct(band)).sum(0)
    levels = np.add.reduceat(power, np.rint(_BAND_EDGES_HZ / hertz_per_bin).astype(int))[:-1]
    # Fast activity shows on the page at a far lower amplitude than slow waves do.
    levels = np.sqrt(levels * np.sqrt(_BAND_EDGES_HZ[1:]))
    sizes = np.sort(band.std(1)[part.usable])
    first, last = (np.linalg.norm(half) + TINY for half in np.array_split(band, 2, axis=1))
    amplitudes = [
        1.2 * np.log2((sizes[-FIELD_CHANNELS:].mean() + 1) / 20),
        0.5 * np.log2((np.median(np.abs(band[part.usable])) + 1) / 8),
        0.8 * np.clip(np.log2(last / first), -2, 2),
    ]
    return np.concatenate([3.5 * levels / (np.linalg.norm(levels) + TINY), amplitudes])
