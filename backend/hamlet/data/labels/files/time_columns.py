"""The columns of a table that say when a row starts and how long it lasts."""

import re
from dataclasses import dataclass

from hamlet.base.messages import quoted
from hamlet.data.labels.files.rows import ClockSpan, Span
from hamlet.data.labels.files.times import (
    Moment,
    checked_seconds,
    read_date,
    read_time,
    spans_between,
    spans_lasting,
)
from hamlet.toolkit.tabular import Table, column_key

Spans = tuple[Span | None, ClockSpan | None]

# What may follow a column's name, as in "Start (ms)", and the seconds in one of its units.
_UNITS = {
    **dict.fromkeys(("", "s", "sec", "secs", "second", "seconds", "inseconds"), 1.0),
    **dict.fromkeys(("hms", "hmmss", "hhmmss", "mmss", "clock"), 1.0),
    **dict.fromkeys(("ms", "msec", "milliseconds"), 0.001),
    **dict.fromkeys(("min", "mins", "minutes"), 60.0),
}


def _with_units(*names: str) -> dict[str, float]:
    return {name + unit: seconds for name in names for unit, seconds in _UNITS.items()}


START = _with_units("start", "onset", "starttime", "onsettime", "begin", "begintime")
DURATION = _with_units("duration", "dur", "length")
END = _with_units("end", "stop", "endtime", "stoptime", "offset")

# In HMS this starts an excerpt of 50 s, and the votes are about its middle 10 s.
HMS_OFFSET = "eeg_label_offset_seconds"
_HMS_LEAD_SECONDS = 20.0
_HMS_VOTED_SECONDS = 10.0

_SECONDS_SUFFIX = re.compile(r"(?<=\d)\s*(s|secs?|seconds?)$", re.IGNORECASE)
# A duration and an end may each have been rounded to the second.
_ROUNDING_SECONDS = 1.0


@dataclass(frozen=True)
class _Column:
    index: int
    name: str
    unit_seconds: float


class TimeColumns:
    def __init__(self, table: Table) -> None:
        self._is_hms = table.find(HMS_OFFSET) is not None
        start_names = {column_key(HMS_OFFSET): 1.0} if self._is_hms else START
        self._start = _column(table, table.require(*start_names), start_names)
        self._duration = _optional_column(table, DURATION)
        self._end = _optional_column(table, END)
        if not (self._is_hms or self._duration or self._end):
            table.require("duration")
        self._date = table.find("date")
        present = [column.index for column in (self._start, self._duration, self._end) if column]
        self._indices = present
        self._number = table.number_reader(*present)
        self.reads_minutes_and_seconds = False

    @staticmethod
    def exist_in(table: Table) -> bool:
        return table.find(HMS_OFFSET, *START, *DURATION, *END) is not None

    def are_empty(self, cells: list[str]) -> bool:
        return not any(cells[index] for index in self._indices)

    def read(self, cells: list[str]) -> Spans:
        elapsed, clock = self._spans(cells)
        if elapsed and _is_fraction_of_day(elapsed.duration):
            raise ValueError(
                f"the row lasts {elapsed.duration:.2g} s, so its times seem to count days, as a"
                " spreadsheet stores them. Format them as hh:mm:ss, and save it again."
            )
        return elapsed, clock

    def _spans(self, cells: list[str]) -> Spans:
        start = self._moment(self._start, cells)
        if self._is_hms and start.elapsed is not None:
            return Span(start.elapsed + _HMS_LEAD_SECONDS, _HMS_VOTED_SECONDS), None
        if self._date is not None and start.clock is not None and not start.day:
            start = self._dated(start, cells[self._date])
        if not self._end or (self._duration and not cells[self._end.index]):
            return spans_lasting(start, self._seconds(cells))
        end = self._moment(self._end, cells)
        spans = spans_between(start, end)
        if not any(spans):
            raise ValueError(
                f"{self._end.name} {quoted(cells[self._end.index])} does not follow"
                f" {self._start.name} {quoted(cells[self._start.index])}."
            )
        if self._duration and cells[self._duration.index]:
            return self._agreeing(spans, start, self._seconds(cells))
        return spans

    def _agreeing(self, spans: Spans, start: Moment, duration: float) -> Spans:
        if all(abs(span.duration - duration) > _ROUNDING_SECONDS for span in spans if span):
            raise ValueError(
                f"the duration of {duration:g} s does not match the start and the end."
                " Correct the row, or remove one of the columns."
            )
        elapsed, clock = spans_lasting(start, duration)
        return spans[0] and elapsed, spans[1] and clock

    def _seconds(self, cells: list[str]) -> float:
        """The duration. BIDS writes n/a for an event that has none."""
        if not self._duration or cells[self._duration.index] == "n/a":
            return 0.0
        seconds = self._moment(self._duration, cells).elapsed
        if seconds is None:
            text = quoted(cells[self._duration.index])
            raise ValueError(f"{self._duration.name} {text} is a time of day, not a duration.")
        return seconds

    def _moment(self, column: _Column, cells: list[str]) -> Moment:
        text = cells[column.index]
        try:
            if ":" in text:
                moment = read_time(text)
                self.reads_minutes_and_seconds |= text.count(":") == 1 and bool(moment.elapsed)
                return moment
            if text[-1:].isalpha() and column.unit_seconds == 1:
                text = _SECONDS_SUFFIX.sub("", text)
            return Moment(checked_seconds(self._number(text) * column.unit_seconds))
        except ValueError as error:
            raise ValueError(f"{column.name} {error}") from None

    def _dated(self, start: Moment, text: str) -> Moment:
        """A date counts only if the time turns out to be the clock's: it may be the reading's."""
        try:
            return start._replace(day=read_date(text))
        except ValueError:
            return start


def _is_fraction_of_day(duration: float) -> bool:
    """Whether it is shorter than anything that is labelled, and no round number of seconds."""
    return duration < 0.05 and abs(duration - round(duration, 5)) > 1e-7


def _column(table: Table, index: int, names: dict[str, float]) -> _Column:
    name = table.columns[index]
    return _Column(index, quoted(name).strip('"'), names[column_key(name)])


def _optional_column(table: Table, names: dict[str, float]) -> _Column | None:
    index = table.find(*names)
    return None if index is None else _column(table, index, names)
