"""What an import did or, in a preview, would do."""

from enum import StrEnum

from pydantic import Field

from hamlet.base.schema import Schema
from hamlet.data.labels.files.readings import FileReading, FirstWindow
from hamlet.data.labels.importing import LabelSummary


class Outcome(StrEnum):
    IMPORTED = "imported"
    # The recording was there without its signal, which a quick backup had left out.
    RESTORED = "restored"
    # Its signal was read anew with other options, and its labels were kept.
    REPLACED = "replaced"
    # The signal was there already, and labels were added.
    LABELLED = "labelled"
    UNCHANGED = "unchanged"
    REFUSED = "refused"


class ChannelReport(Schema):
    label: str
    unit: str
    sfreq: float
    used_for: list[str] = Field(description="The stored rows that it gives; none if it is unused.")


class Gap(Schema):
    start: float
    duration: float


class Trace(Schema):
    """A few seconds of the 16 bipolar channels, low-passed at 30 Hz, to check by eye."""

    start: float
    sfreq: float
    ch_names: list[str]
    microvolts: list[list[float | None]] = Field(description="Null where there is no signal.")


class LabelledWindow(FirstWindow):
    duration: float
    trace: Trace = Field(description="The window with some seconds before and after it.")


class SignalReport(Schema):
    format: str
    duration: float = Field(description="In seconds, gaps included.")
    channels: list[ChannelReport]
    masked: list[str] = Field(description="The bipolar channels that the file cannot give.")
    n_gaps: int
    gaps: list[Gap] = Field(description="The first 100.")
    trace: Trace | None = Field(description="In a preview, for the first 50 recordings.")


class RecordingReport(Schema):
    name: str
    file: str | None = Field(default=None, description="Null if only labels were given for it.")
    outcome: Outcome
    error: str | None = None
    patient: str | None = None
    signal: SignalReport | None = None
    labels: LabelSummary | None = None
    windows: list[LabelledWindow] = Field(
        default=[], description="In a preview, for the first few recordings that have labels."
    )
    warnings: list[str] = Field(default=[], description="Those about its labels included.")


class ImportReport(Schema):
    dry_run: bool
    run_id: int | None = Field(
        default=None, description="By which it can be undone; null if it changed nothing."
    )
    error: str | None = Field(
        description="What is wrong with the labels, if that stopped everything."
    )
    recordings: list[RecordingReport]
    label_files: list[str]
    readings: list[FileReading] = Field(default=[], description="How each label file was read.")
    unknown_labels: dict[str, int] = Field(
        description="Those that `mapping` must settle, with their number of rows."
    )
    warnings: list[str]

    @property
    def errors(self) -> list[str]:
        errors = (self.error, *(recording.error for recording in self.recordings))
        return [error for error in errors if error]
