"""On which of a recording's days a time of day falls."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import line_error, quoted
from hamlet.data.labels.files.rows import ClockSpan, LabelRow, Span
from hamlet.data.labels.files.times.dates import ORDERS
from hamlet.data.labels.files.times.moments import DAY_SECONDS, second_of_day
from hamlet.toolkit.eeg.electrodes import SFREQ

_WRITE_SECONDS = "seconds from its start"


class Timeline(NamedTuple):
    """All that placing rows needs to know of a recording."""

    name: str
    # The first sample and the exclusive last of each stretch that holds signal, in order.
    stretches: Sequence[tuple[int, int]]
    start_date: date | None = None
    start_time: time | None = None

    @property
    def n_samples(self) -> int:
        return self.stretches[-1][1] if self.stretches else 0

    @property
    def seconds(self) -> float:
        return self.n_samples / SFREQ

    def holds(self, span: Span) -> bool:
        return span.start < self.seconds and span.start + span.duration >= 0

    def in_words(self) -> str:
        """Such as "from 2024-03-01 10:00:00 to 2024-03-01 10:01:04"."""
        start = datetime.combine(self.start_date or date(2000, 1, 1), self.start_time or time(0))
        form = "%Y-%m-%d %H:%M:%S" if self.start_date else "%H:%M:%S"
        return f"from {start:{form}} to {start + timedelta(seconds=self.seconds):{form}}"


class Dated(NamedTuple):
    spans: list[Span]
    # Each row's date and time as they were understood.
    shown: list[str]
    # The choices that were made, in words.
    notes: list[str]


def row_error(row: LabelRow, cause: str) -> InvalidInputError:
    return line_error(row.file_name, row.line, cause)


def first_after_start(clock: ClockSpan, timeline: Timeline) -> Span:
    """The first time that the clock shows this. A start between seconds shows as the earlier."""
    start_second = second_of_day(timeline.start_time or time(0))
    elapsed = (clock.start - int(start_second)) % DAY_SECONDS - start_second % 1
    begins_before = elapsed >= timeline.seconds and elapsed + clock.duration > DAY_SECONDS
    return Span(elapsed - DAY_SECONDS * begins_before, clock.duration)


def dated_spans(rows: Sequence[LabelRow], timeline: Timeline, ignore_date: bool) -> Dated:
    """Places one file's rows, which all have a clock, on a recording that has a start time.

    A date such as 3/1/2024 is read in the order that puts most rows inside the recording. With
    `ignore_date` the recording's own date is not trusted.
    """
    if ignore_date:
        timeline = timeline._replace(start_date=None)
    clocks = [row.clock for row in rows if row.clock]
    ambiguous = [dict(clock.by_order) for clock in clocks if clock.by_order]
    if not ambiguous:
        return _dated(rows, clocks, timeline)
    orders = [order for order in ORDERS if all(order in readings for readings in ambiguous)]
    tried = {
        order: _dated(rows, [clock.in_order(order) for clock in clocks], timeline)
        for order in orders
    }
    inside = {
        order: {(n, span) for n, span in enumerate(dated.spans) if timeline.holds(span)}
        for order, dated in tried.items()
    }
    best = max(
        orders,
        key=lambda order: (len(inside[order]), -abs(tried[order].spans[0].start)),
        default=None,
    )
    if best is None or not all(found <= inside[best] for found in inside.values()):
        row = next(row for row in rows if row.clock and row.clock.by_order)
        raise row_error(
            row,
            f"the date may have its day or month first, and recording {quoted(timeline.name)} does"
            " not tell which. Write YYYY-MM-DD, or end the column's name in (dd/mm/yyyy) or"
            " (mm/dd/yyyy).",
        )
    notes = [f"dates with the {ORDERS[best]}"] if timeline.start_date else []
    return tried[best]._replace(notes=notes + tried[best].notes)


def _dated(rows: Sequence[LabelRow], clocks: list[ClockSpan], timeline: Timeline) -> Dated:
    dates = {clock.day for clock in clocks if isinstance(clock.day, date)}
    first_day, notes = timeline.start_date, []
    if dates and first_day is None:
        first_day = _infer_first_day(rows, clocks, timeline)
        notes.append("by the time of day, without the recording's date")
    spans = []
    for row, clock in zip(rows, clocks, strict=True):
        if isinstance(clock.day, int):
            spans.append(_on_day(clock, clock.day - 1, timeline))
        elif clock.day and first_day:
            spans.append(_on_day(clock, (clock.day - first_day).days, timeline))
        else:
            spans.append(_only_occurrence(row, clock, timeline))
    dated_outside = any(c.day and not timeline.holds(s) for c, s in zip(clocks, spans, strict=True))
    if dated_outside and (undated := [row for row in rows if row.clock and not row.clock.day]):
        cause = "the row has no date, and other rows are from other days. Fill in its date."
        raise row_error(undated[0], cause)
    return Dated(spans, [_in_words(clock) for clock in clocks], notes)


def _on_day(clock: ClockSpan, days_after_start: int, timeline: Timeline) -> Span:
    start_second = second_of_day(timeline.start_time or time(0))
    return Span(days_after_start * DAY_SECONDS + clock.start - start_second, clock.duration)


def _only_occurrence(row: LabelRow, clock: ClockSpan, timeline: Timeline) -> Span:
    span = first_after_start(clock, timeline)
    if span.start + DAY_SECONDS < timeline.seconds:
        raise row_error(
            row,
            f"this time of day comes more than once in recording {quoted(timeline.name)}. Write"
            f" {'YYYY-MM-DD hh:mm:ss or ' if timeline.start_date else ''}{_WRITE_SECONDS}.",
        )
    return span


def _infer_first_day(
    rows: Sequence[LabelRow], clocks: list[ClockSpan], timeline: Timeline
) -> date | None:
    """The one date for the recording's start that suits every row which could lie inside it."""
    possible: set[date] | None = None
    days_spanned = range(-1, int(timeline.seconds // DAY_SECONDS) + 2)
    for row, clock in zip(rows, clocks, strict=True):
        if not isinstance(day := clock.day, date):
            continue
        fitting = [n for n in days_spanned if timeline.holds(_on_day(clock, n, timeline))]
        own = {day - timedelta(days=n) for n in fitting}
        if own and not (possible := own if possible is None else possible & own):
            raise row_error(
                row,
                f"this row is from another day than an earlier one, and the date of recording"
                f" {quoted(timeline.name)} is not known, so only one of them can lie in it. Remove"
                f" the other, or write {_WRITE_SECONDS}.",
            )
    if possible and len(possible) > 1:
        raise row_error(
            rows[0],
            f"this time of day comes more than once in recording {quoted(timeline.name)}, whose"
            f" date is not known. Write {_WRITE_SECONDS}.",
        )
    return possible.pop() if possible else None


def _in_words(clock: ClockSpan) -> str:
    minutes, seconds = divmod(int(clock.start), 60)
    day = (
        f"day {clock.day} " if isinstance(clock.day, int) else f"{clock.day} " if clock.day else ""
    )
    return f"{day}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
