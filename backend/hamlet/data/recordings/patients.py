"""A patient's recordings on one axis of time."""

from itertools import accumulate
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.base.errors import NotFoundError
from hamlet.base.messages import quoted
from hamlet.data.recordings.tables import Recording
from hamlet.platform.projects.tables import Patient, Project


class LaidRecording(NamedTuple):
    recording: Recording
    # The samples of the patient's earlier recordings.
    start: int

    @property
    def stop(self) -> int:
        return self.start + self.recording.n_samples


def lay_end_to_end(session: Session, project: Project, code: str) -> list[LaidRecording]:
    """By the recorder's clock, or else by name. The time between two recordings is left out."""
    recordings = session.scalars(
        select(Recording)
        .join(Patient)
        .where(Patient.project_id == project.id, Patient.code == code)
        .order_by(Recording.start_date, Recording.start_time, Recording.name.collate("C"))
    ).all()
    if not recordings:
        raise NotFoundError(f"{project.name} has no patient {quoted(code)}. Check the link.")
    starts = accumulate((recording.n_samples for recording in recordings), initial=0)
    return list(map(LaidRecording, recordings, starts))
