"""The list of a project's recordings."""

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from hamlet.projects.tables import Patient, Project
from hamlet.recordings.schemas import RecordingOut, RecordingPage, RecordingQuery
from hamlet.recordings.tables import Recording
from hamlet.sequences.tables import Sequence


def list_recordings(session: Session, project: Project, query: RecordingQuery) -> RecordingPage:
    matching = (
        select(Recording)
        .join(Recording.patient)
        .where(
            Recording.project_id == project.id,
            Recording.name.icontains(query.search, autoescape=True)
            | Patient.code.icontains(query.search, autoescape=True),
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
