"""The cells of one column of times, read in the light of the column's name."""

import re
from functools import cached_property

from hamlet.base.messages import quoted
from hamlet.data.labels.files.tables import column_names
from hamlet.data.labels.files.tables.columns import Columns
from hamlet.data.labels.files.times.moments import (
    DAY_SECONDS,
    UNIT_SECONDS,
    Moment,
    checked_seconds,
    read_time,
)
from hamlet.toolkit.tabular import column_key
from hamlet.toolkit.tabular.workbook import StoredTime

_UNITS_IN_WORDS = {
    1e-6: "microseconds",
    0.001: "milliseconds",
    1.0: "seconds",
    60.0: "minutes",
    3600.0: "hours",
}
_MAY_BE_TIME = re.compile(r"\d ?[^\W\d]|\d[:.-]\d+[:.-]\d|\d[:：'\"]|^(19|20)\d{12}$")  # noqa: RUF001
_DAY_FRACTION = re.compile(r"(0|[34]\d{4})[.,](\d{6,})")
COUNTS_DAYS = (
    "seem to count days, as a spreadsheet stores them. Format them as hh:mm:ss, and save it again."
)


class TimeColumn:
    def __init__(self, columns: Columns, index: int, others: tuple[int, ...] = ()) -> None:
        """`others` are further columns of times, which help to tell the decimal mark."""
        table = columns.table
        self.index = index
        self.name = quoted(table.columns[index]).strip('"')
        self.date_order = column_names.date_order_of(table.columns[index])
        # The kinds of spelling and the time zones that its cells have shown.
        self.forms: dict[str, None] = {}
        self.zones: set[str] = set()
        self._columns = columns
        self._number = table.number_parser(*{index, *others})
        self._unit = column_names.unit_of(table.columns[index])
        self._unit_seconds = UNIT_SECONDS.get(self._unit or "s", 1.0)
        self._counts_seconds = UNIT_SECONDS.get(self._unit or "s") == 1
        self._two_parts = "h:mm" if self._unit_seconds == 3600 else None
        if self._unit in ("m:ss", "h:mm"):
            self._two_parts = self._unit
        # BIDS, MNE and EDF+ let an event begin before the first sample.
        self._may_be_negative = column_key(table.columns[index]) == "onset"
        if self._unit in column_names.COUNTED_UNITS:
            raise table.error(
                table.header_line,
                f"{columns.name(index)} counts {self._unit}, whose length is not known. Convert it"
                " to seconds, and end its name in (s).",
            )

    def read(self, cells: list[str], date_order: str | None = None) -> Moment:
        """Raises ValueError with the column's name, or an AmbiguousDateError."""
        text = cells[self.index]
        if self._counts_seconds and len(text) < 8 and text.isascii() and text.isdigit():
            self.forms["seconds"] = None  # The commonest case by far, kept quick.
            return Moment(float(text))
        try:
            if isinstance(text, StoredTime):
                moment = self._read_stored(text)
            elif _MAY_BE_TIME.search(text) and not self._is_number(text):
                moment = read_time(text, self.date_order or date_order, self._two_parts)
                if self._unit == "m:ss" and moment.form == "h:mm:ss" and self._has_whole_minutes:
                    raise ValueError(
                        f"{quoted(text)} has hours, so a spreadsheet may have taken m:ss for h:mm."
                        " Write seconds, or end the column's name in (h:mm:ss) if it is right."
                    )
            else:
                moment = self._read_number(text)
        except ValueError as error:
            raise type(error)(f"{self.name} {error}") from None
        self.forms[moment.form] = None
        if moment.zone:
            self.zones.add(moment.zone)
        return moment

    @property
    def has_two_part_doubt(self) -> bool:
        """Whether a cell such as 12:30 was read although the column's name does not explain it."""
        return not self._two_parts and any(form.startswith("m:ss") for form in self.forms)

    def format_doubt(self, cells: list[str]) -> str | None:
        """Why the cell cannot be trusted as a length of time, if it cannot."""
        text = cells[self.index]
        if isinstance(text, StoredTime) and _lacks_seconds(text) and not self._two_parts:
            return self._doubt(text)
        return None

    def _is_number(self, text: str) -> bool:
        """Such as 1e3 or 1.234.567, which have what a time may have."""
        try:
            return not text.isdigit() and self._number(text) is not None
        except ValueError:
            return False

    def _read_number(self, text: str) -> Moment:
        number = self._number(text)
        if self._unit in ("m:ss", "h:mm", "h:mm:ss") and self._is_misfit(text, number):
            raise ValueError(f"{quoted(text)} is a bare number. Write it as {self._unit}.")
        if not number.is_integer() and self._counts_days:
            raise ValueError(f"{quoted(text)} and the other times {COUNTS_DAYS}")
        seconds = checked_seconds(number * self._unit_seconds, self._may_be_negative)
        return Moment(seconds, form=_UNITS_IN_WORDS[self._unit_seconds])

    def _is_misfit(self, text: str, number: float) -> bool:
        """Under such a name, 1.30 may be a minute and a half, and 100016 a time of day."""
        return self._unit == "h:mm" or not number.is_integer() or len(text) > 4

    def _read_stored(self, text: StoredTime) -> Moment:
        """Spreadsheets store a typed 0:03 as three minutes, and 25:30 as over a day."""
        moment = read_time(text)
        seconds = moment.elapsed or 0.0
        if self._unit != "m:ss" or seconds % 60:
            return moment
        if _lacks_seconds(text) or seconds >= DAY_SECONDS:
            return Moment(seconds / 60, form="m:ss")
        if seconds and ("h" in text.cell_format or seconds >= 3600) and self._has_whole_minutes:
            raise ValueError(self._doubt(text).removeprefix(f"{self.name} "))
        return moment

    def _doubt(self, text: StoredTime) -> str:
        return (
            f"{self.name} has the cell format {text.cell_format}, in which a spreadsheet stores a"
            " typed 0:03 as three minutes. Write seconds, or give the cells the format h:mm and end"
            " the column's name in (mm:ss) or (h:mm) to say which is meant."
        )

    @cached_property
    def _has_whole_minutes(self) -> bool:
        return all(
            re.search(r":00(\.0+)?$", cell) for cell in self._columns.first_cells(self.index)
        )

    @cached_property
    def _counts_days(self) -> bool:
        """Whether most times are long fractions of a day that give whole seconds."""
        cells = self._columns.first_cells(self.index)
        return 2 * sum(_is_day_fraction(cell, self._unit_seconds) for cell in cells) > len(cells)


def _is_day_fraction(text: str, unit_seconds: float) -> bool:
    if not (match := _DAY_FRACTION.fullmatch(text)):
        return False
    fraction = float(f"0.{match[2]}")

    def gives_whole_seconds(unit: float) -> bool:
        return bool(abs(fraction - round(fraction * unit) / unit) < 10 ** -min(len(match[2]), 9))

    # A sample's time at 256 Hz or 1000 Hz can give whole seconds too.
    is_sample = any(abs(fraction * hertz - round(fraction * hertz)) < 0.01 for hertz in (256, 1000))
    return gives_whole_seconds(DAY_SECONDS) and not (is_sample or gives_whole_seconds(unit_seconds))


def _lacks_seconds(text: StoredTime) -> bool:
    return "s" not in text.cell_format and bool(re.search(r":00(\.0+)?$", text))
