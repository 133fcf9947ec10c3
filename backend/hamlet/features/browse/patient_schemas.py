"""Patients as the API shows them to any member. Nothing here names a file or a date."""

from pydantic import Field

from hamlet.base.schema import Schema
from hamlet.data.episodes.schemas import RangeOut
from hamlet.data.sequences.schemas import Span


class PatientSummary(Schema):
    """Times are in seconds, counted by windows. Withheld and unreadable ones are left out."""

    patient: str
    recordings: int
    duration: float
    labelled: float
    seizure: float = Field(description="Labelled as a seizure by people.")
    suspected: float = Field(description="Predicted to be a seizure, and not labelled as one.")


class PatientRecording(Schema):
    """Its times are in seconds from its own first sample."""

    id: int
    offset: float = Field(description="Where it begins among the patient's recordings.")
    duration: float
    gaps: list[Span]
    episodes: list[RangeOut]
    starts: list[float] = Field(description="Of the readable windows that a model has scored.")
    probabilities: dict[str, list[float]] = Field(description="By class, one for each of `starts`.")


class HourOfBurden(Schema):
    """Seconds of one hour. Gaps and unreadable stretches count for nothing."""

    readable: float
    labelled: float
    seizure: float = Field(description="Of the labelled seconds, those in a seizure.")
    scored: float
    predicted: float = Field(description="Of the scored seconds, those predicted to be a seizure.")


class PatientOverview(Schema):
    """A patient's recordings, laid end to end in the order in which they were made."""

    patient: str
    duration: float
    recordings: list[PatientRecording]
    seizure_class: str | None = Field(description="Null if no class is named as a seizure.")
    seizures: int = Field(description="Labelled by people. Episodes that touch count as one.")
    hours: list[HourOfBurden]
