"""The summaries of the CHB-MIT database, which list each file's seizures."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from hamlet.base.messages import counted, line_error, quoted
from hamlet.data.labels.files.class_names import ClassNames
from hamlet.data.labels.files.naming import patient_in_name
from hamlet.data.labels.files.readings import FileReading
from hamlet.data.labels.files.rows import LabelOptions, LabelRow, LabelTable, RecordingLabels, Span
from hamlet.toolkit.tabular.delimited import trimmed
from hamlet.toolkit.tabular.text import TextFile

_FILE_NAME = re.compile(r"File\s+Name\s*:\s*(\S.*)", re.IGNORECASE)
_COUNT = re.compile(r"Number\s+of\s+Seizures\s+in\s+File\s*:\s*(\d{1,6})", re.IGNORECASE)
_TIME = re.compile(r"Seizure\s*\d*\s+(Start|End)\s+Time\s*:\s*(.*)", re.IGNORECASE)
_SECONDS = re.compile(r"(\d{1,7}(?:[.,]\d+)?)\s*(?:seconds?|sec|s)?", re.IGNORECASE)


@dataclass
class _Entry:
    recording: str
    line: int
    n_seizures: int | None = None
    # The line and the seconds of each start and end, in turn.
    times: list[tuple[int, float]] = field(default_factory=list)


def is_summary(top_lines: list[str]) -> bool:
    return any(map(_FILE_NAME.match, top_lines)) and any(map(_COUNT.match, top_lines))


def read_summary(file: TextFile, classes: Sequence[str], options: LabelOptions) -> LabelTable:
    """Only the seizures are labelled: the rest of a recording may hold any other pattern."""
    file_name = file.path.name
    names = ClassNames(classes, options.mapping)
    entries = _entries(file)
    table = LabelTable(FileReading(file=file_name, layout="CHB-MIT summary"))
    for entry in entries:
        labels = table.recordings.setdefault(
            entry.recording, RecordingLabels(patient_in_name(entry.recording.casefold()))
        )
        _check_count(file_name, entry)
        for (line, start), (_, end) in zip(entry.times[::2], entry.times[1::2], strict=True):
            if end < start:
                raise line_error(file_name, line, "the seizure ends before it starts. Correct it.")
            if label := names.resolve("seizure", line):
                labels.rows.append(LabelRow(file_name, line, Span(start, end - start), None, label))
    names.refuse_unknown(file_name)
    table.reading.rows = sum(len(entry.times) // 2 for entry in entries)
    table.reading.left_out = names.left_out(file_name)
    table.warnings = [*file.warnings, *names.warnings(file_name)]
    return table


def _entries(file: TextFile) -> list[_Entry]:
    entries: list[_Entry] = []
    for line, text in enumerate(map(trimmed, file.lines()), start=1):
        if match := _FILE_NAME.fullmatch(text):
            entries.append(_Entry(match[1], line))
        elif entries and (match := _COUNT.fullmatch(text)):
            entries[-1].n_seizures = int(match[1])
        elif match := _TIME.fullmatch(text):
            seconds = _SECONDS.fullmatch(match[2])
            if not seconds:
                raise line_error(
                    file.path.name, line, f"{quoted(match[2])} is not in seconds. Correct it."
                )
            if not entries or (match[1].casefold() == "end") != len(entries[-1].times) % 2:
                cause = "expected a file's name, then each seizure's start and end in turn."
                raise line_error(file.path.name, line, cause)
            entries[-1].times.append((line, float(seconds[1].replace(",", "."))))
    return entries


def _check_count(file_name: str, entry: _Entry) -> None:
    n_listed, is_open = divmod(len(entry.times), 2)
    if is_open:
        raise line_error(file_name, entry.times[-1][0], "this seizure has no end time. Add it.")
    if entry.n_seizures not in (None, n_listed):
        raise line_error(
            file_name,
            entry.line,
            f"{quoted(entry.recording)} is said to have {entry.n_seizures},"
            f" but has times for {counted(n_listed, 'seizure')}. Correct one of the two.",
        )
