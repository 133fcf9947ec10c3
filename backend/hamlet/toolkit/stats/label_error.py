"""How many labels are wrong, judged by blind readers who err too.

A reader's disagreement with the labels overstates their error by the reader's own. Where the
readers' accuracy is known it is taken out, as Rogan and Gladen do for an imperfect test. That
assumes that a reader's errors do not depend on the label's.
"""

import math
from dataclasses import dataclass

import numpy as np

from hamlet.toolkit.stats.agreement import agreement_by_item
from hamlet.toolkit.stats.arrays import Floats, Integers, normalise
from hamlet.toolkit.stats.intervals import Interval, clustered_share, combine

# The accuracy of readers whom nothing has checked. The estimate takes them at their word, and its
# interval allows for their being as fallible as ICU EEG readers are against their panel.
UNCHECKED = Interval(value=1, low=0.65, high=1)


@dataclass(frozen=True)
class Coverage:
    """What became of the labelled sequences in one round."""

    # Answered, whether as flags or in the random sample.
    read: int
    # Flagged but not answered, and the share of answered flags whose label changed.
    waiting: int
    flag_yield: float
    # The rest, for which the random sample stands.
    unread: int


def reader_accuracy(counts: Floats, patients: Integers) -> Interval | None:
    """From how often two blind readers agree. `counts` (n, k) holds each sequence's answers."""
    k = counts.shape[1]
    twice = counts.sum(axis=1) > 1
    agreement = clustered_share(agreement_by_item(counts[twice]), patients[twice])
    if agreement is None:
        return None
    # Two readers of accuracy a agree with probability a² + (1 - a)² / (k - 1).
    return agreement.apply(lambda share: (1 + math.sqrt((k - 1) * max(k * share - 1, 0))) / k)


def beats_chance(accuracy: Interval, n_classes: int) -> bool:
    """Whether `error_rate` can allow for readers of this accuracy."""
    return accuracy.low > 1 / n_classes


def error_rate(
    counts: Floats, claims: Integers, patients: Integers, accuracy: Interval
) -> Interval | None:
    """The share of wrong `claims` (labels or predictions), given blind answers `counts` (n, k)."""
    matches = clustered_share(normalise(counts)[np.arange(len(claims)), claims], patients)
    if matches is None:
        return None

    n_others: int = counts.shape[1] - 1

    def error(match: float, right: float) -> float:
        by_accident = (1 - right) / n_others
        return (right - match) / (right - by_accident)

    raw = combine(error, matches, accuracy)
    # An estimate outside [0, 1] is moved inside with its interval, which so never shrinks to a dot.
    shift = min(max(raw.value, 0), 1) - raw.value
    return Interval(raw.value + shift, max(raw.low + shift, 0), min(raw.high + shift, 1))


def remaining_error(unread: Interval, accuracy: Interval, coverage: Coverage) -> Interval:
    """The share of all labels that is wrong after a round, from the `error_rate` of the unflagged.

    No sample speaks for the other two parts, so their bounds are wide: a label that was just read
    is between always right and as often wrong as one reader, and a waiting flag may be anything.
    """
    read = Interval(1 - accuracy.value, 0, 1 - accuracy.low)
    waiting = Interval(coverage.flag_yield, 0, 1)
    value, low, high = np.average(
        [(part.value, part.low, part.high) for part in (unread, read, waiting)],
        axis=0,
        weights=(coverage.unread, coverage.read, coverage.waiting),
    ).tolist()
    return Interval(value, low, high)
