"""What every format of label file is read into."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

from pydantic import Field

from hamlet.data.labels.files.readings import ColumnRole, FileReading
from hamlet.toolkit.tabular import TableOptions

Reading = Literal["elapsed", "clock", "time-of-day"]


class LabelOptions(TableOptions):
    """How to read label files, and what their rows may do."""

    mapping: dict[str, str] = Field(
        default={},
        max_length=1000,
        description='From a label as written to a class, or to "" to leave its rows out.',
    )
    columns: dict[ColumnRole, str] = Field(
        default={}, description='From a role to the name of its column, or to "" for none.'
    )
    times: Reading | None = Field(
        default=None,
        description="What 1:23:45 means, where both would fit the recording. `time-of-day` is the"
        " clock without the recording's date, which an anonymiser may have changed.",
    )
    replace_reviewed: bool = False


class Span(NamedTuple):
    """Seconds from the recording's first sample, gaps included."""

    start: float
    duration: float


class ClockSpan(NamedTuple):
    """Starts at a time of day, in seconds from midnight."""

    start: float
    duration: float
    # A date, or the recording's day counted from 1.
    day: date | int | None
    # Where the date may be read in several orders, the span in each.
    by_order: tuple[tuple[str, "ClockSpan"], ...] = ()
    # Why the row must be refused if it is read by the clock, and why if it is not.
    fault: str | None = None
    elapsed_fault: str | None = None
    is_utc: bool = False
    # It comes from the file's own start, so it counts even where the elapsed reading fits too.
    is_preferred: bool = False

    @property
    def possible_days(self) -> set[date | int | None]:
        return {self.day, *(span.day for _, span in self.by_order)}

    def in_order(self, order: str) -> "ClockSpan":
        return dict(self.by_order).get(order, self._replace(by_order=()))


class LabelRow(NamedTuple):
    file_name: str
    line: int
    # Only the recording can tell which of the two readings of 1:23:45 is meant, so a row may have
    # both. With neither, it is about the middle of a clip.
    elapsed: Span | None
    clock: ClockSpan | None
    label: str
    rater: str | None = None
    # For a distribution of votes, the count of each of the project's classes.
    votes: tuple[float, ...] | None = None
    # From the first column of one of our own exports.
    sequence_id: int | None = None


@dataclass
class RecordingLabels:
    patient: str | None = None
    rows: list[LabelRow] = field(default_factory=list)
    # The patient is named in a column, and not just implied by a public data set's file name.
    is_patient_stated: bool = False


@dataclass
class LabelTable:
    reading: FileReading
    # By the recording's name as the file gives it.
    recordings: dict[str, RecordingLabels] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # The file names no recording: the one key above is taken from the file's own name.
    is_unnamed: bool = False
    # The recording that such a file mentions in a comment, which renaming the file leaves behind.
    former_name: str | None = None
    # By name, the first cells of each column that such a file had ignored.
    unused_cells: dict[str, set[str]] = field(default_factory=dict)

    @property
    def file_name(self) -> str:
        return self.reading.file
