"""Correcting a recording's patient, and removing a recording."""

import unicodedata

from sqlalchemy import ColumnElement, func, select, update
from sqlalchemy.orm import Session

from hamlet.data.labels.tables import ANSWER_SOURCES, ImportedRecording, LabelEvent, Source
from hamlet.data.recordings.operations import get_recording
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.moving import move_recording
from hamlet.loop.rounds.tables import TrainedModel
from hamlet.loop.self_training.tables import SelfTrainedModel
from hamlet.platform.audit.recording import Actor, record
from hamlet.platform.audit.tables import AuditKind
from hamlet.platform.jobs.holding import lock_project
from hamlet.platform.projects.operations import require_active
from hamlet.platform.projects.tables import Project
from hamlet.workflows.corrections.confirming import require_name
from hamlet.workflows.corrections.schemas import CorrectedPatient, Losses
from hamlet.workflows.erasure.operations import delete_rows, drop_resumptions
from hamlet.workflows.erasure.plan import DELETED

IS_ANSWER = LabelEvent.source.in_((*ANSWER_SOURCES, Source.ADJUDICATION))


def correct_patient(
    session: Session, project: Project, recording_id: int, code: str
) -> CorrectedPatient:
    recording = _lock_recording(session, project, recording_id)
    # As the code is read from a table, so that one patient does not become two.
    warnings = move_recording(session, project, recording, unicodedata.normalize("NFC", code))
    # Undoing the import that first named the patient must not undo this.
    session.execute(
        update(ImportedRecording).filter_by(recording_id=recording.id).values(named_patient=False)
    )
    drop_resumptions(session, project)
    return CorrectedPatient(patient=recording.patient.code, warnings=warnings)


def count_recording_losses(session: Session, project: Project, recording: Recording) -> Losses:
    chosen = {"project": project.id, "patient": recording.patient_id, "recording": recording.id}

    def count(*conditions: ColumnElement[bool]) -> int:
        return session.scalars(select(func.count()).where(*conditions), chosen).one()

    return Losses(
        recordings=1,
        sequences=count(DELETED[Sequence]),
        label_events=count(DELETED[LabelEvent]),
        answers=count(DELETED[LabelEvent], IS_ANSWER),
        models=count(DELETED[TrainedModel]) + count(DELETED[SelfTrainedModel]),
    )


def remove_recording(
    session: Session, project: Project, recording_id: int, confirm: str, actor: Actor
) -> Losses:
    """Delete it as an erasure would, and its patient too if they have no other. Logs it."""
    recording = _lock_recording(session, project, recording_id)
    require_name("recording", recording.name, confirm)
    losses, patient = count_recording_losses(session, project, recording), recording.patient
    delete_rows(session, project, patient, recording)
    detail = " ".join(f"{name}={n}" for name, n in (("recording_id", recording_id), *losses))
    record(
        session,
        actor,
        AuditKind.ADMIN,
        "remove_recording",
        project=project,
        patient=patient,
        detail=detail,
    )
    return losses


def _lock_recording(session: Session, project: Project, recording_id: int) -> Recording:
    lock_project(session, project)
    require_active(project)
    # Whatever was read before the lock may have changed since.
    session.expire_all()
    return get_recording(session, project, recording_id)
