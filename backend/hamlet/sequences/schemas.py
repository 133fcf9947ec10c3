"""Sequences as the API shows them."""

from typing import Self

from hamlet.projects.tables import Project
from hamlet.sequences.tables import Sequence
from hamlet.web.schema import Schema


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
