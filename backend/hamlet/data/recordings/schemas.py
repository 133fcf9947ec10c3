"""Recordings as the API shows them to admins."""

from datetime import datetime
from typing import Self

from pydantic import Field

from hamlet.base.schema import Input, Schema
from hamlet.data.recordings.tables import Recording
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.eeg.layout import missing_derivations, missing_electrodes


class RecordingQuery(Input):
    search: str = Field(default="", max_length=200, description="Part of a name or patient code.")
    offset: int = Field(default=0, ge=0, lt=2**31)
    limit: int = Field(default=50, ge=1, le=1000)


class RecordingOut(Schema):
    id: int
    name: str
    patient: str
    duration: float = Field(description="In seconds, gaps included.")
    has_signal: bool = Field(description="False if a quick backup left it out.")
    n_gaps: int
    missing_electrodes: list[str]
    masked: list[str] = Field(description="The bipolar channels that it cannot give.")
    sequences: int
    labelled: int
    warnings: list[str]
    created_at: datetime

    @classmethod
    def of(cls, recording: Recording, sequences: int, labelled: int) -> Self:
        return cls(
            id=recording.id,
            name=recording.name,
            patient=recording.patient.code,
            duration=recording.n_samples / SFREQ,
            has_signal=recording.has_signal,
            n_gaps=len(recording.stretch_starts[1:]),
            missing_electrodes=missing_electrodes(recording.ch_names),
            masked=missing_derivations(recording.ch_names),
            sequences=sequences,
            labelled=labelled,
            warnings=recording.warnings,
            created_at=recording.created_at,
        )


class RecordingPage(Schema):
    total: int
    items: list[RecordingOut]
