"""Windows merged into events, and predicted events scored against labelled ones by any overlap."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from hamlet.toolkit.stats.arrays import MISSING, Booleans, Integers


class Events(NamedTuple):
    """In order of time, and apart from each other. A stop is exclusive."""

    starts: Integers
    stops: Integers

    def overlap(self, others: "Events") -> Booleans:
        """For each of these, whether it shares any time with one of `others`."""
        begun = np.searchsorted(others.starts, self.stops, side="left")
        ended = np.searchsorted(others.stops, self.starts, side="right")
        return np.asarray(begun > ended)


class EventCounts(NamedTuple):
    labelled: int
    # Labelled events that some predicted event overlaps.
    found: int
    # Predicted events that reach into labelled time, and overlap no labelled event of their class.
    false_alarms: int


class Windows(NamedTuple):
    """Scored windows of equal length, in any order. Times are in samples."""

    recordings: Integers
    starts: Integers
    length: int
    # MISSING where nobody has labelled it.
    labels: Integers
    predicted: Integers

    def count_events(self, labels: Iterable[int]) -> tuple[int, list[EventCounts]]:
        """The labelled samples, and the counts for each of `labels`.

        An alarm in time that nobody has labelled is neither right nor false.
        """
        # The recordings lie apart on one axis.
        starts = self.recordings * (self.starts.max(initial=0) + 2 * self.length) + self.starts
        order = np.argsort(starts)
        starts, given, predicted = starts[order], self.labels[order], self.predicted[order]
        read = _merge(starts[given != MISSING], self.length)
        counts = []
        for label in labels:
            labelled, alarms = (
                _merge(starts[own == label], self.length) for own in (given, predicted)
            )
            counts.append(
                EventCounts(
                    labelled=len(labelled.starts),
                    found=int(labelled.overlap(alarms).sum()),
                    false_alarms=int((alarms.overlap(read) & ~alarms.overlap(labelled)).sum()),
                )
            )
        return int((read.stops - read.starts).sum()), counts


def _merge(starts: Integers, length: int) -> Events:
    """Windows in order. Those that touch or overlap become one."""
    if not len(starts):
        return Events(starts, starts)
    apart = np.diff(starts) > length
    return Events(starts[np.r_[True, apart]], starts[np.r_[apart, True]] + length)
