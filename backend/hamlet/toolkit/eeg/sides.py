"""On which side of the head a pattern lies, from the channels that carry it."""

from collections.abc import Sequence
from enum import StrEnum

from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES

_N_LEFT = len(BIPOLAR_NAMES) // 2
# One side's share of the summed probabilities.
_ALONE_SHARE = 0.75
_MORE_SHARE = 0.55


class Side(StrEnum):
    LEFT = "left"
    MORE_LEFT = "more-left"
    BOTH = "both"
    MORE_RIGHT = "more-right"
    RIGHT = "right"


def side_of(probabilities: Sequence[float]) -> Side | None:
    """From one for each of `BIPOLAR_NAMES`; None if all are zero."""
    left, right = sum(probabilities[:_N_LEFT]), sum(probabilities[_N_LEFT:])
    if not left + right:
        return None
    share = max(left, right) / (left + right)
    if share >= _ALONE_SHARE:
        return Side.LEFT if left > right else Side.RIGHT
    if share >= _MORE_SHARE:
        return Side.MORE_LEFT if left > right else Side.MORE_RIGHT
    return Side.BOTH
