"""Text, numbers and clock times as headers hold them."""

import codecs
import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from pathlib import Path, PureWindowsPath

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.eeg.readers.limits import MAX_TEXT_HEADER_BYTES

# Two digits of exponent keep every number finite.
_NUMBER = re.compile(r"[+-]?(\d{1,20}[.,]?\d{0,20}|[.,]\d{1,20})([eE][+-]?0?\d{1,2})?", re.ASCII)
_TIME = re.compile(r"(\d\d?)\D(\d\d?)\D(\d\d?)(?:[.,](\d{1,6})\d*)?", re.ASCII)


def decode(raw: bytes, encoding: str | None = None) -> str:
    """Formats ask for ASCII or UTF-8. What is neither is in `encoding`, or else in Latin-1."""
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode(encoding or "latin-1", errors="replace")


def number(text: str) -> float | None:
    """A decimal number with a point or a comma."""
    text = text.strip()
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def whole_number(text: str) -> int | None:
    value = number(text)
    return int(value) if value is not None and value.is_integer() else None


def clock_time(text: str) -> time | None:
    """Hours, minutes and seconds with any separator."""
    if not (match := _TIME.fullmatch(text.strip())):
        return None
    hour, minute, second, decimals = match.groups(default="")
    try:
        return time(int(hour), int(minute), int(second), int(decimals.ljust(6, "0")))
    except ValueError:
        return None


def calendar_date(year: int, month: int, day: int) -> date | None:
    """None for 00.00.00 and the other ways in which anonymisers blank a date."""
    try:
        return date(year, month, day) if 1900 <= year <= 2999 else None
    except ValueError:
        return None


def later(day: date | None, clock: time | None, seconds: float) -> tuple[date | None, time | None]:
    """Move a start, of which either part may be unknown."""
    if clock is None:
        return day, None
    moved = datetime.combine(day or date(2000, 1, 1), clock) + timedelta(seconds=seconds)
    return day and moved.date(), moved.time()


def read_sections(path: Path, encoding: str | None = None) -> dict[str, list[str]]:
    """The lines under each [heading] of a text header, by the heading in lower case."""
    if path.stat().st_size > MAX_TEXT_HEADER_BYTES:
        raise InvalidInputError(
            f"its {path.suffix} file is larger than {MAX_TEXT_HEADER_BYTES >> 20} MB, which no "
            "header is. Export the recording again."
        )
    raw = path.read_bytes()
    is_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = raw.decode("utf-16", errors="replace") if is_utf16 else decode(raw, encoding)

    sections: dict[str, list[str]] = {}
    lines: list[str] = []
    for line in map(str.strip, re.split(r"[\r\n]", text)):
        if line.startswith("[") and line.endswith("]"):
            lines = sections.setdefault(line[1:-1].strip().lower(), [])
        elif line and not line.startswith(";"):
            lines.append(line)
    return sections


def settings(lines: list[str]) -> dict[str, str]:
    """`Key=value` lines, by the key in lower case."""
    pairs = (line.partition("=") for line in lines)
    return {key.strip().lower(): value.strip() for key, _, value in pairs}


def find_beside(header: Path, name: str) -> Path | None:
    """The file of this name in the header's own folder, in any letter case.

    Folders in `name` are dropped: a header must not lead to files elsewhere on the machine.
    """
    wanted = PureWindowsPath(name).name
    # The name may be too long for the file system.
    with suppress(OSError):
        if (header.parent / wanted).is_file():
            return header.parent / wanted
    matches = (path for path in header.parent.iterdir() if path.name.lower() == wanted.lower())
    return next(filter(Path.is_file, matches), None)


def find_companion(header: Path, named: str, suffix: str) -> Path | None:
    """The file that a header names or, since people rename files, the one with its own stem."""
    by_header, by_stem = find_beside(header, named), find_beside(header, header.stem + suffix)
    if by_header and by_stem and by_header.stem != by_stem.stem:
        raise InvalidInputError(
            f"it refers to {by_header.name}, but {by_stem.name} lies beside it as well. "
            "Correct the name in the header, or move the file that does not belong to it."
        )
    return by_header or by_stem


def find_data_file(header: Path, named: str, suffix: str) -> Path:
    if found := find_companion(header, named, suffix):
        return found
    raise missing_data_file(header, suffix)


def missing_data_file(header: Path, suffix: str) -> InvalidInputError:
    # The name inside the header is not quoted, since recorders build it from the patient's.
    return InvalidInputError(
        f"its data file is missing. Put {header.stem}{suffix} in the same folder, or upload both."
    )
