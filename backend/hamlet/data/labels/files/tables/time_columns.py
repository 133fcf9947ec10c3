"""The columns of a table that say when a row starts and how long it lasts."""

from contextlib import suppress
from datetime import timedelta

from hamlet.base.messages import counted, listed, quoted
from hamlet.data.labels.files.rows import ClockSpan, Reading, Span
from hamlet.data.labels.files.tables import column_names, preamble
from hamlet.data.labels.files.tables.columns import Columns
from hamlet.data.labels.files.tables.ignored_columns import holds, is_time_of_day
from hamlet.data.labels.files.tables.rival_times import refuse_rival_times, refuse_unit_column
from hamlet.data.labels.files.tables.time_cells import COUNTS_DAYS, TimeColumn
from hamlet.data.labels.files.times.dates import (
    ORDERS,
    AmbiguousDateError,
    read_date,
    read_day_number,
)
from hamlet.data.labels.files.times.moments import (
    TO_THE_MINUTE,
    Moment,
    counted_from,
    spans_between,
    spans_lasting,
)
from hamlet.toolkit.tabular import column_key
from hamlet.toolkit.tabular.cells import is_nothing

Spans = tuple[Span | None, ClockSpan | None]

_HMS_LEAD_SECONDS = 20.0
_HMS_VOTED_SECONDS = 10.0
# A duration and an end may each have been rounded to the second.
_ROUNDING_SECONDS = 1.0


class TimeColumns:
    def __init__(
        self, columns: Columns, times: Reading | None = None, holds_notes: bool = False
    ) -> None:
        table = columns.table
        self._columns = columns
        self._times = times
        start = _take_start(columns)
        self._is_hms = table.columns[start].casefold() == column_names.HMS_OFFSET
        # An unusual name counts only where no usual one gives the row's length.
        loosely = not (columns.candidates("duration", False) or columns.candidates("end", False))
        duration, end = columns.take("duration", loosely), columns.take("end", loosely)
        self.indices = tuple(index for index in (start, duration, end) if index is not None)
        self._start = TimeColumn(columns, start, self.indices)
        self._duration = None if duration is None else TimeColumn(columns, duration, self.indices)
        self._end = None if end is None else TimeColumn(columns, end, self.indices)
        self._date, self._end_date = _take_date(columns), columns.take("end-date")
        self._origin = _take_origin(columns)
        self._common_origin = preamble.origin(table)
        self._first_day = preamble.first_day(table)
        # Under this name BIDS, MNE and EDFbrowser write events that may have no duration.
        self.has_onsets = column_key(table.columns[start]) == "onset"
        self._may_lack_duration = self.has_onsets or holds_notes
        self._n_without_length = 0
        for column in (self._start, self._duration, self._end):
            if column and not self._is_hms:
                refuse_rival_times(columns, columns.uses[column.index], column)
        refuse_unit_column(columns, self.indices)

    @staticmethod
    def exist_in(columns: Columns) -> bool:
        start, *lengths = ("start", "duration", "end")
        is_usual = any(columns.candidates(role, False) for role in (start, *lengths))
        return is_usual or bool(columns.candidates(start) and any(map(columns.candidates, lengths)))

    @property
    def has_lengths(self) -> bool:
        return bool(self._is_hms or self._duration or self._end)

    def are_empty(self, cells: list[str]) -> bool:
        return all(is_nothing(cells[index]) for index in self.indices)

    def read(self, cells: list[str]) -> Spans:
        """The row as elapsed time and on the clock, each None if the row cannot mean that."""
        try:
            return self._read(cells, None)
        except AmbiguousDateError as error:
            by_order = {}
            for order in ORDERS:
                with suppress(ValueError):
                    by_order[order] = self._read(cells, order)
            clocks = tuple((order, clock) for order, (_, clock) in by_order.items() if clock)
            if not clocks:
                raise error
            return by_order[clocks[0][0]][0], clocks[0][1]._replace(by_order=clocks)

    def descriptions(self) -> list[str]:
        """How the times were read, in words for the user."""
        used = [column for column in (self._start, self._duration, self._end) if column]
        texts = [
            f'"{column.name}" as {" or ".join(column.forms)}' for column in used if column.forms
        ]
        if self._is_hms:
            texts.append("each row is for 20 to 30 s after that offset")
        if self._common_origin or self._origin:
            texts.append(
                "from the file's own origin" if self._times != "elapsed" else "origin ignored"
            )
        return texts

    def warnings(self) -> list[str]:
        name = self._columns.table.name
        used = [column for column in (self._start, self._duration, self._end) if column]
        warnings = []
        if self._times is None and any(column.has_two_part_doubt for column in used):
            warnings.append(
                f"{name}: a time such as 12:30 is read as minutes and seconds,"
                " unless it is a time of day. Write h:mm:ss to leave no doubt."
            )
        if any(form.endswith(TO_THE_MINUTE) for column in used for form in column.forms):
            warnings.append(
                f"{name} has times with no seconds, so its labels may be up to a minute early."
                " A spreadsheet drops the seconds that it does not show when it saves a CSV file:"
                " import the workbook or the original file instead."
            )
        if zones := sorted({zone for column in used for zone in column.zones}):
            warnings.append(
                f"{name}: the time zone ({listed(zones)}) was ignored, as recordings have none."
                " Check that the times as written are those of the recorder's clock."
            )
        if self._n_without_length and self._duration and not self._may_lack_duration:
            warnings.append(
                f"{name}: {self._duration.name} is a word such as NA in"
                f" {counted(self._n_without_length, 'row')}. Such a row marks one moment."
            )
        is_elapsed = "seconds" in self._start.forms and not (self._common_origin or self._origin)
        if is_elapsed and (line := preamble.line_with_start(self._columns.table)):
            warnings.append(
                f"{name}, line {line}: ignored the start given there, and counted the times from"
                " the recording's first sample. To count from another time, put a line"
                ' "# origin: YYYY-MM-DD hh:mm:ss" above the header.'
            )
        return warnings

    def _read(self, cells: list[str], order: str | None) -> Spans:
        start = self._start.read(cells, order)
        if self._is_hms and start.elapsed is not None:
            return Span(start.elapsed + _HMS_LEAD_SECONDS, _HMS_VOTED_SECONDS), None
        fault = None
        if start.clock is not None:
            start, fault = self._dated(start, self._date, cells, order)
        elapsed, clock = self._spans(start, cells, order)
        if elapsed and _is_fraction_of_day(elapsed.duration):
            raise ValueError(f"the row lasts {elapsed.duration:.2g} s, so its times {COUNTS_DAYS}")
        doubt = self._start.format_doubt(cells)
        if doubt and not clock:
            raise ValueError(doubt)
        if elapsed and self._times != "elapsed" and (origin := self._origin_of(cells, order)):
            return None, counted_from(origin, elapsed)
        if clock and (fault or doubt or start.zone):
            clock = clock._replace(fault=fault, elapsed_fault=doubt, is_utc=start.is_utc)
        return elapsed, clock

    def _spans(self, start: Moment, cells: list[str], order: str | None) -> Spans:
        if not self._end or (self._duration and is_nothing(cells[self._end.index])):
            return spans_lasting(start, self._seconds(cells))
        end, fault = self._dated(self._end.read(cells, order), self._end_date, cells, order)
        if fault and start.day:
            raise ValueError(fault)
        spans = spans_between(start, end)
        if not any(spans):
            raise ValueError(
                f"{self._end.name} {quoted(cells[self._end.index])} does not follow"
                f" {self._start.name} {quoted(cells[self._start.index])}. Correct the row."
            )
        if self._duration and not is_nothing(cells[self._duration.index]):
            return _agreeing(spans, start, self._seconds(cells))
        return spans

    def _seconds(self, cells: list[str]) -> float:
        if not self._duration:
            return 0.0
        text = cells[self._duration.index]
        if not text.isdigit() and self._means_no_duration(text):
            self._n_without_length += 1
            return 0.0
        if doubt := self._duration.format_doubt(cells):
            raise ValueError(doubt)
        seconds = self._duration.read(cells).elapsed
        if seconds is None:
            cause = "is a time of day, not a duration. Write seconds."
            raise ValueError(f"{self._duration.name} {quoted(text)} {cause}")
        return seconds

    def _means_no_duration(self, text: str) -> bool:
        """In a user's own table an empty cell may be the rest of a merged one. EDFlib writes -1."""
        if self._may_lack_duration:
            return is_nothing(text) or text in ("-1", "-1.0")
        return bool(text) and is_nothing(text)

    def _dated(
        self, moment: Moment, index: int | None, cells: list[str], order: str | None
    ) -> tuple[Moment, str | None]:
        """Also why the date cannot be read, which matters only if the time is the clock's."""
        day = moment.day
        if index is not None and moment.clock is not None and not (day or is_nothing(cells[index])):
            name, text = self._columns.table.columns[index], cells[index]
            try:
                day = read_day_number(f"d{text}" if text.isdigit() else text) or read_date(
                    text, column_names.date_order_of(name) or order
                )
            except AmbiguousDateError:
                raise
            except ValueError as error:
                return moment, f"{quoted(name)[1:-1]} {error}"
        if isinstance(day, int):  # Only a time of day comes with the number of its day.
            moment = moment._replace(elapsed=None)
            day = self._first_day + timedelta(days=day - 1) if self._first_day else day
        return moment if day is moment.day else moment._replace(day=day), None

    def _origin_of(self, cells: list[str], order: str | None) -> Moment | None:
        if self._origin is None or is_nothing(cells[self._origin.index]):
            return self._common_origin
        origin = self._origin.read(cells, order)
        if origin.clock is None:
            text = quoted(cells[self._origin.index])
            raise ValueError(f"{self._origin.name} {text} is no time of day. Write hh:mm:ss.")
        return origin


def _take_start(columns: Columns) -> int:
    names = columns.table.columns
    index = columns.take("start")
    if index is None:
        index = columns.take_if("start", lambda i: column_names.is_bare_time(names[i]))
    if index is None:
        raise columns.missing("start")
    return index


def _take_date(columns: Columns) -> int | None:
    def numbers_days(index: int) -> bool:
        is_named_so = column_key(columns.table.columns[index]) in ("", "day")
        return is_named_so and holds(columns, index, read_day_number)

    index = columns.take("date")
    return columns.take_if("date", numbers_days) if index is None else index


def _take_origin(columns: Columns) -> TimeColumn | None:
    """A column named "origin" may as well say where in the brain a seizure began."""
    named = columns.candidates("origin")
    index = columns.take_if("origin", lambda i: i in named and holds(columns, i, is_time_of_day))
    return None if index is None else TimeColumn(columns, index)


def _agreeing(spans: Spans, start: Moment, duration: float) -> Spans:
    if all(abs(span.duration - duration) > _ROUNDING_SECONDS for span in spans if span):
        raise ValueError(
            f"the duration of {duration:g} s does not match the start and the end."
            ' Correct the row, or ignore one column with --column "end=" or --column "duration=".'
        )
    elapsed, clock = spans_lasting(start, duration)
    return spans[0] and elapsed, spans[1] and clock


def _is_fraction_of_day(duration: float) -> bool:
    """Whether it is shorter than anything that is labelled, and no round number of seconds."""
    return duration < 0.05 and abs(duration - round(duration, 5)) > 1e-7
