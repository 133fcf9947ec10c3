"""Windows merged into events, and predicted events scored against labelled ones by any overlap."""

from typing import NamedTuple

import numpy as np

from hamlet.stats.arrays import MISSING, Booleans, Integers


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

    def merged(self, chosen: Booleans) -> Events:
        """Those that touch or overlap become one. The recordings lie apart on one axis."""
        stride = self.starts.max(initial=0) + 2 * self.length
        starts = np.sort(self.recordings[chosen] * stride + self.starts[chosen])
        if not len(starts):
            return Events(starts, starts)
        apart = np.diff(starts) > self.length
        return Events(starts[np.r_[True, apart]], starts[np.r_[apart, True]] + self.length)

    def labelled_samples(self) -> int:
        starts, stops = self.merged(self.labels != MISSING)
        return int((stops - starts).sum())

    def count_events(self, label: int) -> EventCounts:
        """An alarm in time that nobody has labelled is neither right nor false."""
        labelled, alarms = self.merged(self.labels == label), self.merged(self.predicted == label)
        judged = alarms.overlap(self.merged(self.labels != MISSING))
        return EventCounts(
            labelled=len(labelled.starts),
            found=int(labelled.overlap(alarms).sum()),
            false_alarms=int((judged & ~alarms.overlap(labelled)).sum()),
        )
