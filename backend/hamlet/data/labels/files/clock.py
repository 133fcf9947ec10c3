"""Settles, against a recording, whether its rows count elapsed time or the time of day."""

from collections.abc import Sequence
from datetime import date, time
from typing import Literal, NamedTuple

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import line_error, quoted
from hamlet.data.labels.files.rows import ClockSpan, LabelRow, Span
from hamlet.data.labels.files.times import DAY_SECONDS
from hamlet.toolkit.eeg.electrodes import SFREQ

Reading = Literal["elapsed", "clock"]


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


def elapsed_spans(
    rows: Sequence[LabelRow], timeline: Timeline, times: Reading | None
) -> list[Span | None]:
    """Each row's span from the first sample, or None for a row without times."""
    reading = times or _reading(rows, timeline)
    return [
        _from_clock(row, row.clock, timeline)
        if row.clock and (reading == "clock" or not row.elapsed)
        else row.elapsed
        for row in rows
    ]


def _reading(rows: Sequence[LabelRow], timeline: Timeline) -> Reading:
    """The reading under which the rows lie in the recording, if there is only one such."""
    open_rows = [(row, row.elapsed, row.clock) for row in rows if row.elapsed and row.clock]
    if not open_rows:
        return "elapsed"
    if any(row.clock and not row.elapsed for row in rows):
        return "clock"
    passes_a_day = any(row.elapsed and row.elapsed.start >= DAY_SECONDS for row in rows)
    if timeline.start_time is None or (passes_a_day and timeline.seconds > DAY_SECONDS):
        return "elapsed"
    start_second = _second_of_day(timeline.start_time)
    as_clock = [_after(start_second, clock) for _, _, clock in open_rows]
    if as_clock == [elapsed for _, elapsed, _ in open_rows]:
        return "elapsed"
    n_elapsed = sum(elapsed.start < timeline.seconds for _, elapsed, _ in open_rows)
    n_clock = sum(span.start < timeline.seconds for span in as_clock)
    if n_clock == 0 or n_clock < n_elapsed == len(open_rows):
        return "elapsed"
    if n_elapsed == 0 or n_elapsed < n_clock == len(open_rows):
        return "clock"
    raise _error(
        open_rows[0][0],
        f"the times fit recording {quoted(timeline.name)}, which starts at"
        f" {timeline.start_time:%H:%M:%S}, both as elapsed time and as the time of day."
        " Settle it with --times elapsed or --times clock.",
    )


def _from_clock(row: LabelRow, clock: ClockSpan, timeline: Timeline) -> Span:
    if timeline.start_time is None:
        raise _error(
            row,
            f"this is a time of day, but recording {quoted(timeline.name)} does not say when it"
            " starts. Write seconds from its start.",
        )
    start_second = _second_of_day(timeline.start_time)
    if clock.day and timeline.start_date:
        days = (clock.day - timeline.start_date).days
        return Span(days * DAY_SECONDS + clock.start - start_second, clock.duration)
    span = _after(start_second, clock)
    if span.start + DAY_SECONDS < timeline.seconds:
        raise _error(
            row,
            f"this time of day comes more than once in recording {quoted(timeline.name)}. Write"
            f" {'YYYY-MM-DD hh:mm:ss or ' if timeline.start_date else ''}seconds from its start.",
        )
    return span


def _after(start_second: float, clock: ClockSpan) -> Span:
    """The first time that the clock shows this. A start between seconds shows as the earlier."""
    elapsed = (clock.start - int(start_second)) % DAY_SECONDS - start_second % 1
    return Span(elapsed, clock.duration)


def _second_of_day(moment: time) -> float:
    return 3600 * moment.hour + 60 * moment.minute + moment.second + moment.microsecond / 1e6


def _error(row: LabelRow, cause: str) -> InvalidInputError:
    return line_error(row.file_name, row.line, cause)
