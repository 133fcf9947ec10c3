"""Times as people write them. Errors are worded to follow a column's name."""

import re
from datetime import date
from typing import NamedTuple

from hamlet.base.messages import quoted
from hamlet.data.labels.files.rows import ClockSpan, Span

DAY_SECONDS = 86_400
# About a year. A larger number is more likely a time stamp or a count of samples.
MAX_SECONDS = 32_000_000

_TIME = re.compile(
    r"(?:(?P<date>[\d./-]{6,10}),?[\sT]+)?"
    r"(?P<first>\d{1,4}):(?P<second>[0-5]?\d)(?::(?P<third>[0-5]?\d))?(?P<fraction>[.,]\d+)?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?",
    re.IGNORECASE,
)
_YEAR_FIRST = re.compile(r"(\d{4})[./-](\d\d?)[./-](\d\d?)(?:[T ]00:00:00)?")
_YEAR_LAST = re.compile(r"(\d\d?)([./-])(\d\d?)\2(\d{4})")


class Moment(NamedTuple):
    """The readings that a written time allows."""

    # Seconds from the recording's first sample.
    elapsed: float | None
    # Seconds from midnight.
    clock: float | None = None
    day: date | None = None


def checked_seconds(seconds: float) -> float:
    if seconds < 0:
        raise ValueError(f"{seconds:g} is negative.")
    if not seconds <= MAX_SECONDS:
        raise ValueError(f"{seconds:g} is too large for seconds from the recording's start.")
    return seconds


def read_time(text: str) -> Moment:
    """Reads a time with colons. 12:30 is minutes and seconds elapsed, or half past twelve."""
    match = _TIME.fullmatch(text)
    if not match:
        raise ValueError(
            f"{quoted(text)} is not a time. Write seconds, h:mm:ss or YYYY-MM-DD hh:mm:ss,"
            " with no time zone."
        )
    first, second = int(match["first"]), int(match["second"])
    fraction = float((match["fraction"] or "0").replace(",", "."))
    as_hours = 3600 * first + 60 * second + int(match["third"] or 0) + fraction
    if not (match["date"] or match["half"]):
        elapsed = as_hours if match["third"] else 60 * first + second + fraction
        may_be_clock = first < 24 and (match["third"] or not match["fraction"])
        return Moment(checked_seconds(elapsed), as_hours if may_be_clock else None)
    if first > (12 if match["half"] else 23):
        raise ValueError(f"{quoted(text)} is not a time of day.")
    if match["half"]:
        half_day = DAY_SECONDS // 2
        as_hours = as_hours % half_day + half_day * (match["half"].lower() == "p")
    return Moment(None, as_hours, read_date(match["date"]) if match["date"] else None)


def read_date(text: str) -> date:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = map(int, match.groups())
    elif match := _YEAR_LAST.fullmatch(text):
        day, month, year = int(match[1]), int(match[3]), int(match[4])
        if match[2] != "." and day != month and max(day, month) <= 12:
            raise ValueError(f"{quoted(text)} may have its day or month first. Write YYYY-MM-DD.")
        if month > 12:
            day, month = month, day
    else:
        raise ValueError(f"{quoted(text)} is not a date. Write YYYY-MM-DD.")
    try:
        return date(year, month, day)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a date in the calendar.") from None


def spans_lasting(start: Moment, duration: float) -> tuple[Span | None, ClockSpan | None]:
    return (
        None if start.elapsed is None else Span(start.elapsed, duration),
        None if start.clock is None else ClockSpan(start.clock, duration, start.day),
    )


def spans_between(start: Moment, end: Moment) -> tuple[Span | None, ClockSpan | None]:
    """The readings in which the end does not come before the start."""
    elapsed = clock = None
    if start.elapsed is not None and end.elapsed is not None and end.elapsed >= start.elapsed:
        elapsed = Span(start.elapsed, end.elapsed - start.elapsed)
    if start.clock is not None and end.clock is not None:
        duration = end.clock - start.clock
        if start.day and end.day:
            duration += (end.day - start.day).days * DAY_SECONDS
        elif duration <= -DAY_SECONDS / 2:  # Midnight has passed; a smaller step back is a slip.
            duration += DAY_SECONDS
        clock = ClockSpan(start.clock, duration, start.day) if duration >= 0 else None
    return elapsed, clock
