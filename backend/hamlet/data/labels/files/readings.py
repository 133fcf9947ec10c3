"""How a label file was read: every choice that Hamlet made, for the user to check."""

from collections import defaultdict
from enum import StrEnum

from pydantic import Field

from hamlet.base.schema import Schema

_LINES_SHOWN = 10


class ColumnRole(StrEnum):
    """What a column of a label table can be taken for."""

    RECORDING = "recording"
    PATIENT = "patient"
    START = "start"
    DURATION = "duration"
    END = "end"
    LABEL = "label"
    RATER = "rater"
    DATE = "date"
    END_DATE = "end-date"
    ORIGIN = "origin"


class ColumnReading(Schema):
    name: str
    used_for: str | None = Field(
        description='A key of the option `columns`, or such as "votes for LPD"; null if ignored.'
    )


class LeftOutRows(Schema):
    file: str
    reason: str
    rows: int
    lines: list[int] = Field(description="The first 10.")


class FileReading(Schema):
    file: str
    layout: str = Field(description='Such as "table, separated by commas" or "TUH events".')
    columns: list[ColumnReading] = Field(default=[], description="Empty for a file with no header.")
    times: list[str] = Field(default=[], description="How the times were read, in words.")
    rows: int | None = Field(default=None, description="Null if the file was refused.")
    left_out: list[LeftOutRows] = Field(default=[])


class FirstWindow(Schema):
    """The first window that a row labels."""

    start: float
    label: str
    file: str
    line: int


class RowsReading(Schema):
    """What became of the rows for one recording."""

    times: dict[str, str] = Field(default={}, description="How they were read, by label file.")
    left_out: list[LeftOutRows] = Field(default=[])
    first_windows: list[FirstWindow] = Field(default=[], description="Of the first three rows.")


class LeftOut:
    """Counts the rows that label nothing, by file and reason."""

    def __init__(self) -> None:
        self._lines: dict[tuple[str, str], list[int]] = defaultdict(list)

    def add(self, file_name: str, line: int, reason: str) -> None:
        self._lines[file_name, reason].append(line)

    def report(self) -> list[LeftOutRows]:
        return [
            LeftOutRows(file=file, reason=reason, rows=len(lines), lines=lines[:_LINES_SHOWN])
            for (file, reason), lines in self._lines.items()
        ]


def add_left_out(reading: FileReading, more: LeftOutRows) -> None:
    for known in reading.left_out:
        if known.reason == more.reason:
            known.rows += more.rows
            known.lines = sorted(known.lines + more.lines)[:_LINES_SHOWN]
            return
    reading.left_out.append(more.model_copy())
