"""The files beside a Nihon Kohden recording: names in .21E, the start in .PNT, notes in .LOG.

Each is read on its own, so that one which an anonymiser has blanked does not cost the others.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import counted, listed
from hamlet.toolkit.eeg.readers import fields
from hamlet.toolkit.eeg.readers.limits import MAX_TEXT_HEADER_BYTES, SECONDS_PER_DAY
from hamlet.toolkit.eeg.readers.source import Annotation, ReadOptions
from hamlet.toolkit.eeg.readers.timeline import Stretch, with_gaps

# What the amplifier's first inputs are called, unless the site has wired them otherwise.
_STANDARD_NAMES = (
    *("FP1", "FP2", "F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2", "F7", "F8", "T3", "T4"),
    *("T5", "T6", "FZ", "CZ", "PZ", "E", "PG1", "PG2", "A1", "A2", "T1", "T2"),
    *(f"X{number}" for number in range(1, 12)),
)
_SCALP_CODES = range(19)
_NOTE_BYTES = 45
# The list that continues the notes of list 0. A file with more lists than that has no such.
_FIRST_CONTINUATION = 22
_NOTE_TIME = re.compile(rb"(\d\d)(\d\d)(\d\d)(?:\((\d{12})\))?")
_CLOCK_TOLERANCE_SECONDS = 60


def read_names(
    path: Path, codes: Collection[int], options: ReadOptions, warnings: list[str]
) -> dict[int, str]:
    """The name of each input code. Sites rewire their inputs, and only the .21E file tells."""
    file = fields.find_beside(path, f"{path.stem}.21E")
    sections = fields.read_sections(file, options.encoding) if file else {}
    lines = [*sections.get("reference", []), *sections.get("electrode", [])]
    given = {fields.whole_number(code): name for code, name in fields.settings(lines).items()}
    if not given.keys() & {*codes}:
        cause = "names none of its channels" if file else "is missing"
        if not options.standard_names:
            raise InvalidInputError(
                f"its .21E file {cause}, and only that says which electrode each input holds: left "
                f"and right could be swapped. Put the recorder's {path.stem}.21E beside it or, if "
                "the inputs were wired as standard, import it with --standard-names."
            )
        warnings.append(f"Its .21E file {cause}, so the standard electrode names were used.")
    elif unnamed := [_STANDARD_NAMES[c] for c in _SCALP_CODES if c in codes and c not in given]:
        warnings.append(
            f"Its .21E file does not name every input, so these have their standard names: "
            f"{listed(unnamed, len(_SCALP_CODES))}. Check that the file is whole."
        )
    standard = dict(enumerate(_STANDARD_NAMES))
    return {code: given.get(code, standard.get(code, f"Input {code}")) for code in codes}


def parse_stamp(text: str, pattern: str) -> datetime | None:
    try:
        return datetime.strptime(text, pattern).replace(tzinfo=UTC)
    except ValueError:
        return None


def settle_start(path: Path, in_header: datetime | None, warnings: list[str]) -> datetime | None:
    """The first block's start or, failing that, the one in the .PNT file."""
    stamp = _content(path, ".PNT")[0x40:0x4E].decode("latin-1")
    in_companion = parse_stamp(stamp, "%Y%m%d%H%M%S")
    if in_header and in_companion and _differ(in_header, in_companion):
        warnings.append(
            f"Its .PNT file gives the start as {in_companion:%H:%M:%S}, and its own header as "
            f"{in_header:%H:%M:%S}, which is used. Check that the files beside it belong to it."
        )
    return in_header or (
        in_companion if in_companion and 1900 <= in_companion.year < 3000 else None
    )


def read_log(
    path: Path, stretches: Sequence[Stretch], start: datetime | None, encoding: str | None
) -> tuple[list[Annotation], list[str]]:
    """The notes, with onsets that include the gaps, and warnings for whoever uses them."""
    content = _content(path, ".LOG")
    if len(content) < 0x92:
        return [], [f"Its .LOG file is missing or damaged. Put {path.stem}.LOG beside it."]
    notes, n_unreadable, n_off_clock = [], 0, 0
    for entry, continuation in _log_entries(content):
        if not (match := _NOTE_TIME.match(entry, 20)):
            n_unreadable += 1
            continue
        microseconds = continuation[24:30]
        stored = 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3])
        onset = with_gaps(
            stored + (int(microseconds) / 1e6 if microseconds.isdigit() else 0), stretches
        )
        text = fields.decode((entry[:20] + continuation[:20]).replace(b"\0", b""), encoding)
        notes.append(Annotation(onset, 0.0, text.strip()))
        if start and (stamp := parse_stamp((match[4] or b"").decode(), "%y%m%d%H%M%S")):
            n_off_clock += _differ(start + timedelta(seconds=onset), stamp)
    warnings = []
    if n_unreadable:
        warnings.append(f"Left out {counted(n_unreadable, 'note')} of its .LOG file with no time.")
    if n_off_clock:
        warnings.append(
            f"The time of day of {counted(n_off_clock, 'note')} in its .LOG file does not fit the "
            "recording's clock. Check that the file belongs to it."
        )
    return notes, warnings


def _log_entries(content: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Each note, with the entry that continues its text and its time, if there is one."""
    n_lists = content[0x91]
    for number in range(n_lists):
        entries = _log_list(content, number)
        has_more = n_lists < _FIRST_CONTINUATION
        more = _log_list(content, number + _FIRST_CONTINUATION) if has_more else []
        yield from zip(
            entries, more if len(more) == len(entries) else [b""] * len(entries), strict=True
        )


def _log_list(content: bytes, number: int) -> list[bytes]:
    address = int.from_bytes(content[0x92 + 20 * number :][:4], "little")
    if not 0 < address < len(content) - 0x14:
        return []
    firsts = range(
        address + 0x14, address + 0x14 + _NOTE_BYTES * content[address + 0x12], _NOTE_BYTES
    )
    return [content[first : first + _NOTE_BYTES] for first in firsts]


def _content(path: Path, suffix: str) -> bytes:
    if (companion := fields.find_beside(path, path.stem + suffix)) is None:
        return b""
    with companion.open("rb") as file:
        return file.read(MAX_TEXT_HEADER_BYTES)


def _differ(first: datetime, second: datetime) -> bool:
    """In the time of day, since anonymisers shift the dates of some files and not of others."""
    seconds = (first - second).total_seconds() % SECONDS_PER_DAY
    return min(seconds, SECONDS_PER_DAY - seconds) > _CLOCK_TOLERANCE_SECONDS
