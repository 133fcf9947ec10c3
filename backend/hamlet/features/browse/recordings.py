"""The list of a project's recordings."""

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from hamlet.data.recordings.schemas import RecordingOut, RecordingPage, RecordingQuery
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.platform.database.text import contains_text
from hamlet.platform.projects.tables import Patient, Project


def list_recordings(session: Session, project: Project, query: RecordingQuery) -> RecordingPage:
    matching = (
        select(Recording)
        .join(Recording.patient)
        .where(
            Recording.project_id == project.id,
            contains_text(Recording.name, query.search) | contains_text(Patient.code, query.search),
        )
    )
    total = session.scalars(select(func.count()).select_from(matching.subquery())).one()
    recordings = session.scalars(
        matching.order_by(Recording.name).offset(query.offset).limit(query.limit)
    ).all()
    rows = session.execute(
        select(Sequence.recording_id, func.count(), func.count(Sequence.label))
        .where(Sequence.recording_id.in_([recording.id for recording in recordings]))
        .group_by(Sequence.recording_id)
    )
    counts = {recording_id: (sequences, labelled) for recording_id, sequences, labelled in rows}
    items = [RecordingOut.of(found, *counts.get(found.id, (0, 0))) for found in recordings]
    return RecordingPage(total=total, items=items)


def patient_codes(session: Session, project: Project) -> list[str]:
    codes = select(Patient.code).join(Recording).where(Patient.project_id == project.id)
    return list(session.scalars(codes.distinct().order_by(Patient.code)))
