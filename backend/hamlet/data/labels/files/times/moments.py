"""Times as people and programs write them. Errors are worded to follow a column's name."""

import re
from datetime import date, time, timedelta
from typing import NamedTuple

from hamlet.base.messages import quoted
from hamlet.data.labels.files.rows import ClockSpan, Span
from hamlet.data.labels.files.times.dates import read_date, read_day_number
from hamlet.toolkit.tabular.cells import visible

DAY_SECONDS = 86_400
# About a year. A larger number is more likely a time stamp or a count of samples.
MAX_SECONDS = 32_000_000
# What sums of floating-point numbers leave over.
NOISE_SECONDS = 1e-6
UNIT_SECONDS = {
    word: seconds
    for seconds, words in {
        1e-6: "us \u03bcs usec microseconds",
        0.001: "ms msec msecs millis millisec millisecond milliseconds",
        1.0: "s sec secs second seconds sek sekunden secondes segundos secondi",
        60.0: "m min mins minute minutes minuten minutos minuti",
        3600.0: "h hr hrs hour hours stunden heures horas",
    }.items()
    for word in words.split()
}
# Ends the form of a time of day that has no seconds.
TO_THE_MINUTE = " to the minute"

_TIME = re.compile(
    r"(?:(?P<before>.+?)(?:,? (?:at |- )?|[T_日]|(?<=[a-z]{3}\d{4}):|(?<=[a-z]{3}\d\d):))??"
    r"(?:(?P<eastern_half>午前|午後|上午|下午|오전|오후) ?)?"
    r"(?P<first>\d{1,4})(?:(?::|(?P<dotted>\.))(?P<second>[0-5]?\d))"
    r"(?(dotted)\.(?P<dotted_third>[0-5]\d)|(?::(?P<third>[0-5]?\d))?)"
    r"(?:[.,](?P<fraction>\d+)|:(?P<milliseconds>\d{3}))?"
    r"(?: ?(?P<half>[ap])\.? ?m\.?)?"
    r"(?: ?(?P<zone>Z|(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?|UTC|(?!OCT|SAT)(?-i:[A-Z]{2,3}T)))?"
    r"(?:,? (?!\d\d?\.\d\d\.\d\d\b)(?P<after>\w[^:]*\d))?",
    re.IGNORECASE | re.ASCII,
)
_COMPACT = re.compile(r"^((?:19|20)\d{6})[T_ -]?(\d\d)(\d\d)(\d\d)(?!\d)")
_UTC = re.compile(r"Z|UTC|GMT|(UTC|GMT)?[+-]00:?(00)?", re.IGNORECASE)
_DAYS = re.compile(r"(\d{1,3}) days?", re.IGNORECASE)
_AMOUNT = r"(\d{1,9}(?:[.,]\d+)?) ?([a-z]+|['\"])[ ,]*"
_AMOUNTS = re.compile(rf"(?:p(?:0d)?t)?(?:{_AMOUNT}){{1,4}}")
_CELL_UNITS = UNIT_SECONDS | {"'": 60.0, '"': 1.0}
# R's lubridate writes 90 seconds as "90s (~1.5 minutes)".
_ROUNDED_AGAIN = re.compile(r" \(~[\d.]+ [a-z]+\)$")
_FRENCH_CLOCK = re.compile(r"(\d\d?) ?h ?(\d\d)", re.IGNORECASE)
# MNE and R date a bare time from here. So do spreadsheets, databases and pandas from the others.
_UNIX_EPOCH = date(1970, 1, 1)
_NO_DATES = (date(1899, 12, 30), date(1899, 12, 31), date(1900, 1, 1))
_MAX_RECORDING_DAYS = 31


class Moment(NamedTuple):
    """The readings that a written time allows."""

    # Seconds from the recording's first sample.
    elapsed: float | None
    # Seconds from midnight.
    clock: float | None = None
    # A date, or the recording's day counted from 1.
    day: date | int | None = None
    # The kind of spelling, in words for the user.
    form: str = "seconds"
    zone: str | None = None

    @property
    def is_utc(self) -> bool:
        return bool(self.zone and _UTC.fullmatch(self.zone))


def checked_seconds(seconds: float, may_be_negative: bool = False) -> float:
    if seconds < -NOISE_SECONDS and not may_be_negative:
        raise ValueError(f"{seconds:g} is negative. Count seconds from the recording's start.")
    if not abs(seconds) <= MAX_SECONDS:
        raise ValueError(
            f"{seconds:g} is too large for seconds from the recording's start. Write a time stamp"
            " as YYYY-MM-DD hh:mm:ss on the recorder's clock."
        )
    return seconds if abs(seconds) > NOISE_SECONDS else 0.0


def read_time(text: str, order: str | None = None, two_parts: str | None = None) -> Moment:
    """Reads a time that is no bare number. `order` is that of an ambiguous date.

    12:30 is minutes and seconds elapsed, or half past twelve, unless `two_parts` is "m:ss" or
    "h:mm".
    """
    plain = _COMPACT.sub(r"\1 \2:\3:\4", visible(text)).removeprefix("+")
    if french := _FRENCH_CLOCK.fullmatch(plain):
        plain, two_parts = f"{french[1]}:{french[2]}", "h:mm"
    elif plain == _UNIX_EPOCH.isoformat():  # pandas leaves out a time that is midnight throughout.
        plain += " 00:00:00"
    if match := _TIME.fullmatch(plain):
        return _read_clock_face(text, match, order, two_parts)
    if moment := _read_amounts(_ROUNDED_AGAIN.sub("", plain.casefold()).replace("''", '"')):
        return moment
    raise ValueError(
        f"{quoted(text)} is not a time. Write seconds, h:mm:ss or YYYY-MM-DD hh:mm:ss."
    )


def _read_amounts(text: str) -> Moment | None:
    """Such as "90 s", "1m 30s", "PT1M30S" or "10h00m16s", of which the last may be the clock's."""
    amounts = re.findall(_AMOUNT, re.sub(r"^p(0d)?t", "", text)) if _AMOUNTS.fullmatch(text) else []
    if not amounts or any(unit not in _CELL_UNITS for _, unit in amounts):
        return None
    seconds = sum(float(number.replace(",", ".")) * _CELL_UNITS[unit] for number, unit in amounts)
    may_be_clock = amounts[0][1] == "h" and len(amounts) > 1 and seconds < DAY_SECONDS
    return Moment(checked_seconds(seconds), seconds if may_be_clock else None, form="its own units")


def _read_clock_face(
    text: str, match: re.Match[str], order: str | None, two_parts: str | None
) -> Moment:
    first, second = int(match["first"]), int(match["second"])
    third = match["third"] or match["dotted_third"]
    fraction = float(f"0.{match['fraction'] or match['milliseconds'] or 0}")
    as_hours = 3600 * first + 60 * second + int(third or 0) + fraction
    written_day = " ".join(filter(None, (match["before"], match["after"])))
    half = match["half"] or match["eastern_half"]
    if days := _DAYS.fullmatch(written_day):
        return Moment(
            checked_seconds(int(days[1]) * DAY_SECONDS + as_hours), form="days and h:mm:ss"
        )
    if not (written_day or half or match["zone"]):
        if third or two_parts == "h:mm":
            form = "h:mm:ss" if third else "h:mm"
            return Moment(checked_seconds(as_hours), as_hours if first < 24 else None, form=form)
        if first < 24 and not (match["fraction"] or two_parts):
            return Moment(60 * first + second, as_hours, form="m:ss, or h:mm on the clock")
        return Moment(60 * first + second + fraction, form="m:ss")
    if first > (12 if half else 23):
        raise ValueError(f"{quoted(text)} is not a time of day. Write hh:mm:ss.")
    if half:
        is_afternoon = half.casefold() in ("p", "午後", "下午", "오후")
        as_hours = as_hours % (DAY_SECONDS / 2) + is_afternoon * DAY_SECONDS / 2
    form = ("date and time" if written_day else "time of day") + ("" if third else TO_THE_MINUTE)
    if not written_day:
        return Moment(None, as_hours, form=form, zone=match["zone"])
    day = read_day_number(written_day) or read_date(written_day, order)
    return _dated(Moment(None, as_hours, day, form, match["zone"]), as_hours)


def _dated(moment: Moment, clock: float) -> Moment:
    """Programs that cannot hold a time without a date give it the first day of their calendar."""
    if moment.day in _NO_DATES:
        return Moment(clock, clock, form="h:mm:ss")
    if isinstance(moment.day, date):
        days = (moment.day - _UNIX_EPOCH).days
        if 0 <= days <= _MAX_RECORDING_DAYS:
            form = "time since 1970-01-01"
            return Moment(days * DAY_SECONDS + clock, None if days else clock, form=form)
    return moment


def second_of_day(moment: time) -> float:
    return 3600 * moment.hour + 60 * moment.minute + moment.second + moment.microsecond / 1e6


def days_between(first: date | int | None, last: date | int | None) -> int | None:
    """None unless both are dates, or both numbers of days."""
    if isinstance(first, date) and isinstance(last, date):
        return (last - first).days
    return last - first if isinstance(first, int) and isinstance(last, int) else None


def counted_from(origin: Moment, span: Span) -> ClockSpan:
    """Where a span lies on the clock, if its seconds count from this time of day."""
    days, clock = divmod((origin.clock or 0.0) + span.start, DAY_SECONDS)
    day = origin.day + timedelta(days=days) if isinstance(origin.day, date) else None
    return ClockSpan(clock, span.duration, day)


def spans_lasting(start: Moment, duration: float) -> tuple[Span | None, ClockSpan | None]:
    return (
        None if start.elapsed is None else Span(start.elapsed, duration),
        None if start.clock is None else ClockSpan(start.clock, duration, start.day),
    )


def spans_between(start: Moment, end: Moment) -> tuple[Span | None, ClockSpan | None]:
    """The readings in which the end does not come before the start."""
    elapsed = clock = None
    if start.elapsed is not None and end.elapsed is not None:
        duration = end.elapsed - start.elapsed
        elapsed = Span(start.elapsed, max(duration, 0.0)) if duration >= -NOISE_SECONDS else None
    if start.clock is not None and end.clock is not None:
        duration = end.clock - start.clock
        if (days := days_between(start.day, end.day)) is not None:
            duration += days * DAY_SECONDS
        elif duration <= -DAY_SECONDS / 2:  # Midnight has passed; a smaller step back is a slip.
            duration += DAY_SECONDS
        clock = ClockSpan(start.clock, duration, start.day) if duration >= 0 else None
    elif start.clock is not None and end.form.startswith("h:mm") and end.elapsed is not None:
        # People end the day at 24:00:00, and spreadsheets count on from there.
        duration = end.elapsed - start.clock
        clock = ClockSpan(start.clock, duration, start.day) if duration < DAY_SECONDS / 2 else None
    return elapsed, clock
