"""Where on the head a pattern lies. A field is its size in each of the 16 bipolar channels."""

from typing import Literal

import numpy as np

from hamlet.toolkit.eeg.descriptors.emphasis import FIELD_CHANNELS, TINY
from hamlet.toolkit.eeg.descriptors.measures import Booleans, Floats
from hamlet.toolkit.eeg.montages import BIPOLAR_PAIRS, MIRRORED

Side = Literal["left", "right", "generalized"]

# One hemisphere is about a third larger than the other.
LATERALIZED = 0.29

_N_LEFT = len(BIPOLAR_PAIRS) // 2
_TWINS = np.array(MIRRORED)
_FRONTOPOLAR = np.array([first.startswith("Fp") for first, _ in BIPOLAR_PAIRS])
_REGIONS = {
    region: np.array([set(pair) <= electrodes for pair in BIPOLAR_PAIRS[:_N_LEFT]])
    for region, electrodes in {
        "frontal": {"Fp1", "F3", "F7"},
        "temporal": {"F7", "T3", "T5"},
        "central": {"F3", "C3", "P3"},
        "posterior": {"T5", "P3", "O1"},
    }.items()
}
_PREDOMINANT_RATIO = 1.25


def asymmetry(field: Floats, usable: Booleans, n_channels: int = _N_LEFT) -> float:
    """The logarithm of left over right, in each side's `n_channels` largest channels.

    A channel whose twin is not `usable` says nothing about the side.
    """
    left, right = _hemispheres(field * (usable & usable[_TWINS]))
    left_size, right_size = (np.sort(side)[-n_channels:].sum() + TINY for side in (left, right))
    return float(np.log(left_size / right_size))


def side_of(asymmetry: float) -> Side:
    if abs(asymmetry) < LATERALIZED:
        return "generalized"
    return "left" if asymmetry > 0 else "right"


def leading_hemisphere(field: Floats, usable: Booleans, side: Side) -> Floats:
    """The field on that side, or the mean of both, in the order of the left channels.

    A channel that is not `usable` takes the mean of the others.
    """
    left, right = _hemispheres(np.where(usable, field, field[usable].mean()))
    return {"left": left, "right": right, "generalized": (left + right) / 2}[side]


def region_of(hemisphere: Floats) -> str | None:
    """The region that stands out in a `leading_hemisphere`, if one does."""
    sizes = {region: hemisphere[channels].mean() for region, channels in _REGIONS.items()}
    largest = max(sizes, key=lambda region: sizes[region])
    return largest if sizes[largest] > _PREDOMINANT_RATIO * hemisphere.mean() else None


def frontopolar_ratio(field: Floats) -> float:
    """How many times as large the field is above the eyes as anywhere else; 3 or so in a blink."""
    elsewhere = np.sort(field[~_FRONTOPOLAR])[-FIELD_CHANNELS:].mean()
    return float((field[_FRONTOPOLAR].mean() + 0.1) / (elsewhere + 0.1))


def _hemispheres(field: Floats) -> tuple[Floats, Floats]:
    return field[:_N_LEFT], field[_TWINS[:_N_LEFT]]
