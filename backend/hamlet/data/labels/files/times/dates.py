"""Dates as people and programs write them. Errors are worded to follow a column's name."""

import re
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache

from hamlet.base.messages import quoted
from hamlet.toolkit.tabular.cells import visible

# The orders in which a date such as 01/03/24 may be meant, with their words.
ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

# How each month's name begins in English, German, French, Spanish, Italian and Dutch.
_MONTHS = (
    *("jan|jän|ene|gen", "feb|f[eé]v", "mar|mär|mrz|maa|mrt", "apr|avr|abr", "may|mai|mag|mei"),
    *("jun|juin|giu", "jul|juil|lug", "aug|ao[uû]|ago", "sep|set", "oct|okt|ott", "nov"),
    "dec|d[eé][cz]|dic",
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? *")
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th|er)\b|\b(of|de)\b|[年月日년월일]")
_MIDNIGHT = re.compile(r"[t ]+(0?0:00(:00(\.0+)?)?|12:00(:00)? ?am)(z|\+00:?00)?$")
_DAY_NUMBER = re.compile(r"(?:d|day) ?([1-9]\d?)")
# Spreadsheets count days from here. This range is 1954 to 2119.
_SERIAL_ORIGIN = date(1899, 12, 30)
_SERIAL = re.compile(r"([2-7]\d{4})(?:[.,]0+)?")


class AmbiguousDateError(ValueError):
    """The date depends on the order of day, month and year."""


def read_day_number(text: str) -> int | None:
    """The 2 of "d2" or "Day 2", which count a recording's days from 1."""
    match = _DAY_NUMBER.fullmatch(text.casefold())
    return int(match[1]) if match else None


@lru_cache(maxsize=4096)
def read_date(text: str, order: str | None = None) -> date:
    """`order` is a key of ORDERS. It counts only where the text allows several dates."""
    plain = _MIDNIGHT.sub("", _WEEKDAY.sub("", visible(text).casefold()))
    if serial := _SERIAL.fullmatch(plain):
        return _SERIAL_ORIGIN + timedelta(days=int(serial[1]))
    readings = _readings(plain)
    if not readings:
        raise ValueError(f"{quoted(text)} is not a date. Write YYYY-MM-DD.")
    if len({*readings.values()}) == 1:
        return next(iter(readings.values()))
    if order not in readings:
        raise AmbiguousDateError(
            f"{quoted(text)} may have its day or month first. Write YYYY-MM-DD."
        )
    return readings[order]


def is_date(text: str) -> bool:
    """Bare numbers do not count, although a column of dates may hold them."""
    return not text.isdigit() and bool(_readings(_MIDNIGHT.sub("", visible(text).casefold())))


def _readings(text: str) -> dict[str, date]:
    """The date in each order that gives one."""
    text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)(\.0)?$", r"\1-\2-\3", text)
    parts = re.findall(r"[0-9]+|[^\W\d_]+|[^\s.,/'-]", _ORDINAL.sub(" ", text))
    readings = {}
    for order in ORDERS if len(parts) == len("dmy") else ():
        day, month, year = (parts[order.index(letter)] for letter in "dmy")
        # Nobody who writes 03.01.2024 means March.
        is_unusual = order == "mdy" and month.isdigit() and "." in text
        with suppress(ValueError):
            if len(day) <= 2 and len(year) in (2, 4) and not (is_unusual and int(day) <= 12):
                readings[order] = date(_year(year), _month(month), int(day))
    # With the month in letters, 01-Mar-24 has its year last.
    if "dmy" in readings and not parts[1].isdigit():
        return {"dmy": readings["dmy"]}
    return readings


def _year(text: str) -> int:
    year = int(text)
    if len(text) == 2:
        return year + (1900 if year >= 69 else 2000)
    if not 1800 < year < 3000:
        raise ValueError
    return year


def _month(text: str) -> int:
    numbers = (n for n, names in enumerate(_MONTHS, start=1) if re.match(names, text))
    return next(numbers, 0) or int(text[:3])
