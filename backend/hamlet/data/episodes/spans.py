"""Labelled spans of time, in samples at 200 Hz from a recording's first, gaps included."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple


class Span(NamedTuple):
    start: int
    # Exclusive.
    stop: int
    # None for an unreadable stretch.
    label: str | None = None

    @property
    def length(self) -> int:
        return self.stop - self.start

    def overlap(self, other: "Span") -> int:
        """The number of samples that the two share."""
        return max(0, min(self.stop, other.stop) - max(self.start, other.start))

    def covers_half_of(self, other: "Span") -> bool:
        """Half or more."""
        return 2 * self.overlap(other) >= other.length

    def without(self, others: Iterable["Span"]) -> list["Span"]:
        """The parts of this span that none of `others` covers, in order of time."""
        parts, start = [], self.start
        for first, last in sorted(other[:2] for other in others if self.overlap(other)):
            if first > start:
                parts.append(Span(start, first, self.label))
            start = max(start, last)
        return [*parts, Span(start, self.stop, self.label)] if start < self.stop else parts


class SpanIndex:
    """Finds the spans that overlap a given one, without trying each of them."""

    def __init__(self, spans: Iterable[Span]) -> None:
        self._spans = sorted(spans, key=lambda span: span.start)
        self._reach = list(accumulate((span.stop for span in self._spans), max))

    def overlapping(self, span: Span) -> list[Span]:
        first = bisect_left(self._reach, span.start + 1)
        last = bisect_left(self._spans, span.stop, key=lambda other: other.start)
        return [other for other in self._spans[first:last] if other.stop > span.start]

    def of_same_class(self, span: Span) -> list[Span]:
        """Those that overlap it and have its label."""
        return [other for other in self.overlapping(span) if other.label == span.label]


def join_touching(spans: Iterable[Span]) -> Iterator[Span]:
    """Joins the spans of one label that touch or overlap. Yields them by label, then by time."""
    run = None
    for span in sorted(spans, key=lambda span: (span.label or "", span.start)):
        if run and run.label == span.label and span.start <= run.stop:
            run = run._replace(stop=max(run.stop, span.stop))
            continue
        if run:
            yield run
        run = span
    if run:
        yield run


def enclosing(spans: Iterable[Span]) -> Span:
    """From the earliest start to the latest stop, with no label."""
    starts, stops, _ = zip(*spans, strict=True)
    return Span(min(starts), max(stops))
