"""Whether a window holds periodic discharges, rhythmic waves or neither, and which train it is."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from hamlet.toolkit.eeg.descriptors.discharges import Discharges, find_discharges
from hamlet.toolkit.eeg.descriptors.emphasis import FIELD_CHANNELS, TINY
from hamlet.toolkit.eeg.descriptors.faults import UsablePart
from hamlet.toolkit.eeg.descriptors.fields import LATERALIZED, asymmetry, frontopolar_ratio
from hamlet.toolkit.eeg.descriptors.measures import Floats
from hamlet.toolkit.eeg.descriptors.waves import DELTA, Rhythms, Waves

Pattern = Literal["periodic", "rhythmic"]


class Cues(NamedTuple):
    """What speaks for and against each pattern. Sizes and ratios are logarithms."""

    constant: float
    delta_strength: float
    faster_strength: float
    alternation: float
    rate: float
    contrast: float
    peakedness: float
    sharpness: float
    coverage: float
    size: float
    one_sidedness: float
    frontopolar: float


# The log odds of periodic discharges, then of rhythmic delta, against neither: a logistic
# regression, which `python -m benchmarks.patterns fit DATA` repeats.
WEIGHTS = np.array(
    [
        Cues(
            constant=-20.98,
            delta_strength=2.14,
            faster_strength=-0.88,
            alternation=-2.77,
            rate=1.54,
            contrast=3.74,
            peakedness=1.13,
            sharpness=-0.55,
            coverage=3.23,
            size=4.43,
            one_sidedness=2.38,
            frontopolar=-9.34,
        ),
        Cues(
            constant=-16.97,
            delta_strength=3.1,
            faster_strength=-1.57,
            alternation=6.54,
            rate=0.18,
            contrast=-0.42,
            peakedness=-1.37,
            sharpness=-2.25,
            coverage=0.38,
            size=4.25,
            one_sidedness=2.26,
            frontopolar=-0.82,
        ),
    ]
)

_FEWEST_CYCLES = 3
# A rhythm in just two channels comes from the one electrode that they share.
_LEAST_EXTENT = 0.25
# Delta of this strength times synchrony is at best as likely as not.
_DOUBTFUL_COHERENCE = 0.15
_LEAST_FAST_STRENGTH = 0.25
# A symmetric theta or alpha rhythm that is steady and smaller than this is ordinary background.
_LARGEST_BACKGROUND_RMS = 25
_BLINK_RATIO = 2.8
_LEAST_COVERAGE = 0.25
_LEAST_DISTINCTNESS = 0.14


@dataclass(frozen=True)
class Train:
    """A window's best candidate for a pattern. Plain background has one too, of low `certainty`."""

    pattern: Pattern
    certainty: float  # From 0 to 1, that there is a pattern at all.
    frequency_hz: float
    marks: Floats  # Each discharge or cycle that was counted, in seconds into the usable part.
    field: Floats  # (16,) In no particular unit.
    asymmetry: float  # The logarithm of left over right.
    evolution_hz: tuple[float, float] | None  # In the first and the last third, if it evolves.
    steady: bool  # Whether the intervals are as even as the ACNS asks.
    cues: Cues


def find_train(part: UsablePart) -> Train:
    rhythms, discharges = Rhythms(part.band), find_discharges(part.band)
    delta = rhythms.waves(DELTA)
    cues = _cues(part, rhythms, delta, discharges)
    periodic, rhythmic = np.exp((WEIGHTS @ cues).clip(max=50))
    if discharges is None or not _could_be_periodic(discharges):
        periodic = 0
    # Large irregular slowing has a best frequency too, but each channel goes its own way.
    coherence = rhythms.strength(DELTA) * delta.synchrony
    most_for_waves = 1 - 1 / (1 + (coherence / _DOUBTFUL_COHERENCE) ** 5)
    certainty = float(1 - 1 / (1 + periodic + rhythmic))

    if discharges and periodic > rhythmic:
        train = _of_discharges(part, discharges, certainty, cues)
    else:
        train = _of_waves(part, delta, min(certainty, most_for_waves), cues)
    fast = rhythms.strength(~DELTA)
    if fast < max(_LEAST_FAST_STRENGTH, rhythms.strength(DELTA)):
        return train
    faster = _of_waves(part, rhythms.waves(~DELTA), min(2.2 * fast, 1), cues)
    stands_out = (
        abs(faster.asymmetry) > 2 * LATERALIZED
        or faster.evolution_hz
        or np.sort(faster.field)[-FIELD_CHANNELS:].mean() > _LARGEST_BACKGROUND_RMS
    )
    # Discharges can ring at a theta or alpha frequency, and then stand clear of what is between.
    rings = train.pattern == "periodic" and cues.contrast > np.log(2)
    return faster if stands_out and not (rings and certainty > 0.5) else train


def _could_be_periodic(found: Discharges) -> bool:
    """Not blinks, nor a cluster of artefacts, nor the chance peaks of a large and busy signal."""
    return (
        frontopolar_ratio(found.field) < _BLINK_RATIO
        and found.coverage > _LEAST_COVERAGE
        and (found.contrast - 1) * found.uniformity > _LEAST_DISTINCTNESS
    )


def _cues(part: UsablePart, rhythms: Rhythms, delta: Waves, found: Discharges | None) -> Cues:
    def logarithm(value: float, lowest: float, highest: float) -> float:
        return float(np.log(min(max(value, lowest), highest)))

    # With no train of steep moments, the waves stand in, or values that are usual for background.
    heights = found.heights if found else 2 * np.sqrt(2) * delta.field
    steep_field = found.steep_field if found else delta.field
    return Cues(
        constant=1,
        delta_strength=logarithm(rhythms.strength(DELTA), 0.05, 1),
        faster_strength=logarithm(rhythms.strength(~DELTA), 0.05, 1),
        alternation=delta.alternation,
        rate=logarithm((found or delta).frequency_hz, 0.25, 3),
        contrast=logarithm(found.contrast if found else 1, 1, 5),
        peakedness=logarithm(found.peakedness if found else 3, 1.5, 12),
        sharpness=logarithm(found.sharpness if found else 0.4, 0.15, 1.2),
        coverage=found.coverage if found else 0,
        # The third largest channel, since one electrode can fill two.
        size=logarithm(np.sort(heights)[-3], 5, 50),
        one_sidedness=min(abs(asymmetry(steep_field, part.usable, FIELD_CHANNELS)), 1),
        frontopolar=logarithm(frontopolar_ratio((found or delta).field) / 1.3, 1, 4),
    )


def _of_discharges(part: UsablePart, found: Discharges, certainty: float, cues: Cues) -> Train:
    fields = (found.field, found.steep_field)
    intervals = np.diff(found.peaks)
    thirds = np.array_split(intervals, 3) if len(intervals) >= 12 else None
    return Train(
        "periodic",
        certainty,
        found.frequency_hz,
        found.peaks,
        found.field,
        sum(asymmetry(field, part.usable, FIELD_CHANNELS) for field in fields) / 2,
        _evolution(np.array([1 / np.median(third) for third in thirds]) if thirds else None),
        found.steadiness >= 0.5,
        cues,
    )


def _of_waves(part: UsablePart, found: Waves, certainty: float, cues: Cues) -> Train:
    # Readers weigh the whole slowing of a hemisphere, and not only its rhythmic part.
    fields = (found.field, part.band.std(1) + TINY)
    return Train(
        "rhythmic",
        certainty if len(found.crests) > _FEWEST_CYCLES and found.extent > _LEAST_EXTENT else 0,
        found.frequency_hz,
        found.crests,
        found.field,
        sum(asymmetry(field, part.usable) for field in fields) / 2,
        _evolution(found.thirds_hz),
        True,
        cues,
    )


def _evolution(thirds_hz: Floats | None) -> tuple[float, float] | None:
    """The ACNS asks for two changes in a row, in one direction and of 0.5 Hz or more."""
    if thirds_hz is None:
        return None
    steps = np.diff(thirds_hz)
    large = np.abs(steps) >= np.maximum(0.5, 0.1 * thirds_hz[1])
    evolves = large.all() and steps[0] * steps[1] > 0
    return (float(thirds_hz[0]), float(thirds_hz[-1])) if evolves else None
