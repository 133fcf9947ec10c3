"""The lists of the Siena Scalp EEG Database, which give each seizure by the time of day."""

import re
from collections.abc import Sequence

from hamlet.base.messages import line_error, quoted
from hamlet.data.labels.files.class_names import ClassNames
from hamlet.data.labels.files.readings import FileReading
from hamlet.data.labels.files.rows import LabelOptions, LabelRow, LabelTable, RecordingLabels, Span
from hamlet.data.labels.files.times.moments import DAY_SECONDS, Moment, spans_between
from hamlet.toolkit.tabular.delimited import trimmed
from hamlet.toolkit.tabular.text import TextFile

_PATIENT = re.compile(r"PN\d\d")
_FILE_NAME = re.compile(r"File\s+name\s*:\s*(\S.*)", re.IGNORECASE)
_TIME = re.compile(r"(Registration\s+|Seizure\s+)?(start|end)\s+time\s*:\s*(.*)", re.IGNORECASE)
# The published lists mix the separators, and one has a space inside its hours.
_CLOCK = re.compile(r"(?<![\d.:])(\d ?\d?)[.:]([0-5]\d)[.:]([0-5]\d)(?!\d)([^\d;]*)")


def is_seizure_list(top_lines: list[str]) -> bool:
    times = [match for match in map(_TIME.fullmatch, top_lines) if match]
    return any(map(_FILE_NAME.match, top_lines)) and any(_CLOCK.search(match[3]) for match in times)


def read_seizure_list(file: TextFile, classes: Sequence[str], options: LabelOptions) -> LabelTable:
    """Only the seizures are labelled: the rest of a recording may hold any other pattern."""
    file_name = file.path.name
    names = ClassNames(classes, options.mapping)
    table = LabelTable(FileReading(file=file_name, layout="Siena seizure list"))
    patient = labels = registration = None
    opened: tuple[int, float] | None = None
    n_seizures = 0
    for line, text in enumerate(map(trimmed, file.lines()), start=1):
        if _PATIENT.fullmatch(text):
            patient = text
        elif (match := _FILE_NAME.fullmatch(text)) and not opened:
            # One published list has the letter O for the zero.
            name = match[1].replace("PNO", "PN0")
            labels, registration = table.recordings.setdefault(name, RecordingLabels(patient)), None
        elif match := _TIME.fullmatch(text):
            clock, is_start = _clock(table, line, match[3]), match[2].casefold() == "start"
            if (match[1] or "").casefold().startswith("r"):
                registration = clock if is_start else registration
            elif labels is None or is_start == bool(opened):
                cause = "expected a file's name, then each seizure's start and end in turn."
                raise line_error(file_name, line, cause)
            elif opened is None:
                opened = line, clock
            else:
                if label := names.resolve("seizure", opened[0]):
                    labels.rows.append(_row(file_name, *opened, clock, registration, label))
                opened, n_seizures = None, n_seizures + 1
    if opened:
        raise line_error(file_name, opened[0], "this seizure has no end time. Add it.")
    names.refuse_unknown(file_name)
    table.reading.rows, table.reading.left_out = n_seizures, names.left_out(file_name)
    table.warnings += [*file.warnings, *names.warnings(file_name)]
    return table


def _clock(table: LabelTable, line: int, text: str) -> float:
    """Seconds from midnight. Of a clinical and an electric onset, the EEG shows the second."""
    found = [match for match in _CLOCK.findall(text) if int(match[0].replace(" ", "")) < 24]
    if not found:
        raise line_error(table.file_name, line, f"{quoted(text)} is not a time. Write hh.mm.ss.")
    hours, minutes, seconds, _ = next((m for m in found if "electr" in m[3].casefold()), found[0])
    if len(found) > 1:
        table.warnings.append(
            f"{table.file_name}, line {line}: of two times, took {hours}.{minutes}.{seconds}."
        )
    return 3600 * int(hours.replace(" ", "")) + 60 * int(minutes) + int(seconds)


def _row(
    file_name: str, line: int, start: float, end: float, registration: float | None, label: str
) -> LabelRow:
    """With both readings, so that a list whose start is not the recording's gets noticed."""
    _, clock = spans_between(Moment(None, start), Moment(None, end))
    if clock is None:
        raise line_error(file_name, line, "the seizure ends before it starts. Correct its times.")
    if registration is None:
        return LabelRow(file_name, line, None, clock, label)
    return LabelRow(
        file_name, line, Span((start - registration) % DAY_SECONDS, clock.duration), clock, label
    )
