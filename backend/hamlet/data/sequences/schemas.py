"""Sequences as the API shows them."""

from enum import StrEnum
from typing import Self

from pydantic import Field

from hamlet.base.schema import Input, RowId, Schema
from hamlet.data.sequences.event_schemas import EventScores
from hamlet.data.sequences.tables import Sequence
from hamlet.platform.projects.tables import Project


class SequenceOut(Schema):
    """Where a sequence lies. It holds no label and no file name, so any member may see it."""

    id: int
    patient: str
    recording_id: int
    start: float
    duration: float

    @classmethod
    def of(cls, sequence: Sequence, project: Project) -> Self:
        return cls(
            id=sequence.id,
            patient=sequence.recording.patient.code,
            recording_id=sequence.recording_id,
            start=sequence.start_second,
            duration=project.window_seconds,
        )


class SequenceState(StrEnum):
    LABELLED = "labelled"
    UNLABELLED = "unlabelled"
    FLAGGED = "flagged"
    REVIEWED = "reviewed"
    CHANGED = "changed"


class SequenceQuery(Input):
    patient: str | None = None
    label: str | None = None
    state: SequenceState | None = Field(
        default=None, description="`flagged` is by the latest round."
    )
    recording_id: RowId | None = None
    second: float | None = Field(
        default=None,
        ge=0,
        le=1e9,
        description="Only sequences that hold this time of their recording.",
    )
    offset: int = Field(default=0, ge=0, le=10**9)
    limit: int = Field(default=50, ge=1, le=500)


class SequenceDetails(Schema):
    """What is known of a sequence. While it is withheld, that is only where it lies."""

    sequence: SequenceOut
    withheld: bool = Field(description="The caller has yet to read it independently.")
    label: str | None = None
    first_label: str | None = Field(
        default=None, description="The label before any expert answered."
    )
    reviewed: bool = False
    suggested: str | None = Field(default=None, description="Set if the latest round flagged it.")
    predicted: str | None = None
    probabilities: dict[str, float] | None = None


class SequencePage(Schema):
    total: int
    items: list[SequenceDetails]


class Span(Schema):
    start: float
    duration: float


class LabelledSpan(Span):
    """Neighbouring sequences of one class."""

    label: str


class RecordingTimeline(Schema):
    patient: str
    duration: float
    gaps: list[Span]
    labels: list[LabelledSpan]
    model_labels: list[LabelledSpan]
    predictions: list[LabelledSpan] = Field(description="The predicted events.")
    scores: EventScores
