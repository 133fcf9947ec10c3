"""What the lines above a table's header say about its times. No message may quote them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from hamlet.data.labels.files.times.dates import read_date
from hamlet.data.labels.files.times.moments import Moment, read_time
from hamlet.toolkit.tabular import Table

_SETTING = re.compile(r"[#\s]*([a-z][a-z _]*?)\s*[:=]\s*(\S.*)", re.IGNORECASE)
_ORIGIN = re.compile(r"orig.?time|(time.)?origin|times? relative to|reference time")
_FIRST_DAY = re.compile(r"((study|start|recording|test|creation).)?date")
_START = re.compile(r"((recording|file|eeg|study|registration).)?start(ed|.?time)?")


def origin(table: Table) -> Moment | None:
    """The time from which the rows count, as MNE's "# orig_time : ..." gives it."""
    for line, text in _settings(table, _ORIGIN):
        if not re.search(r"\d[:.]\d", text):
            continue
        with suppress(ValueError):
            moment = read_time(text)
            # Where MNE knows no date it counts from 1970, and so from the first sample.
            if moment.elapsed == 0 and "1970" in text:
                return None
            if moment.clock is not None:
                return moment
        cause = "the origin of the times cannot be read. Write it as YYYY-MM-DD hh:mm:ss."
        raise table.error(line, cause)
    return None


def first_day(table: Table) -> date | None:
    """The date of the day that Natus calls d1."""
    for _, text in _settings(table, _FIRST_DAY):
        with suppress(ValueError):
            return read_date(text)
        with suppress(ValueError):
            if isinstance(day := read_time(text).day, date):
                return day
    return None


def line_with_start(table: Table) -> int | None:
    return next((line for line, text in _settings(table, _START) if ":" in text), None)


def _settings(table: Table, key: re.Pattern[str]) -> Iterator[tuple[int, str]]:
    for line, cells in table.preamble:
        match = _SETTING.fullmatch(" ".join(filter(None, cells)))
        if match and key.fullmatch(match[1].casefold()):
            yield line, match[2]
