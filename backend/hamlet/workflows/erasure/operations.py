"""Erasing a patient."""

from sqlalchemy import delete, exists, func, select, text, update
from sqlalchemy.orm import Session

from hamlet.base.errors import NotFoundError
from hamlet.base.messages import quoted
from hamlet.data.appearances.cache import PerProject
from hamlet.data.labels.tables import LabelEvent
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.tables import TrainedModel
from hamlet.loop.self_training.tables import SelfTrainedModel
from hamlet.platform.audit.recording import Actor, record
from hamlet.platform.audit.tables import AuditKind
from hamlet.platform.database.base import Base
from hamlet.platform.jobs.holding import lock_project
from hamlet.platform.projects.patients import find_patient
from hamlet.platform.projects.tables import Patient, Project
from hamlet.workflows.erasure.caches import drop_stale_caches
from hamlet.workflows.erasure.plan import (
    DELETED,
    ONLY_WITH_PATIENT,
    RESUMPTIONS,
    SEQUENCES,
    WITH_REFERENCES,
)
from hamlet.workflows.erasure.schemas import ErasureOut

# Postgres hashes the array for ANY and ALL, which it would not do for the operator &&.
_DROP_REFERENCES = """
    UPDATE {table} SET (reference_ids, reference_labels, reference_similarities) = (
        SELECT coalesce(array_agg(near.id ORDER BY nth), ARRAY[]::bigint[]),
               coalesce(array_agg(near.label ORDER BY nth), ARRAY[]::text[]),
               coalesce(array_agg(near.similarity ORDER BY nth), ARRAY[]::float8[])
        FROM unnest(reference_ids, reference_labels, reference_similarities)
             WITH ORDINALITY AS near (id, label, similarity, nth)
        WHERE near.id <> ALL (CAST(:erased AS bigint[]))
    )
    WHERE EXISTS (
        SELECT FROM unnest(reference_ids) AS near (id)
        WHERE near.id = ANY (CAST(:erased AS bigint[]))
    )
"""


def get_patient(session: Session, project: Project, code: str) -> Patient:
    patient = find_patient(session, project, code)
    if patient is None:
        raise NotFoundError(
            f"{project.name} has no patient {quoted(code)}. Check the code, letter case included."
        )
    return patient


def erase_patient(session: Session, project: Project, code: str, actor: Actor) -> ErasureOut:
    """Remove all that the project holds of a patient, as `plan.py` says, and log it."""
    lock_project(session, project)
    patient = get_patient(session, project, code)
    counts = delete_rows(session, project, patient)
    erased = ErasureOut(
        recordings=counts[Recording],
        sequences=counts[Sequence],
        label_events=counts[LabelEvent],
        models=counts[TrainedModel] + counts[SelfTrainedModel],
    )
    detail = " ".join(f"{name}={count}" for name, count in erased)
    record(
        session,
        actor,
        AuditKind.ADMIN,
        "erase_patient",
        project=project,
        patient=patient,
        detail=detail,
    )
    return erased


def delete_rows(
    session: Session, project: Project, patient: Patient, recording: Recording | None = None
) -> dict[type[Base], int]:
    """Carry out the plan for a patient, or for one of their recordings. Returns the rows by table.

    The patient goes with their last recording. The caller holds the project's lock.
    """
    recording_id = recording.id if recording else None
    others = exists().where(Recording.patient_id == patient.id, Recording.id != recording_id)
    kept = ONLY_WITH_PATIENT if recording and session.scalar(select(others)) else ()
    chosen = {"project": project.id, "patient": patient.id, "recording": recording_id}
    sequence_ids = list(session.scalars(SEQUENCES, chosen))

    allow_deleting_history(session, patient.id)
    connection = session.connection()
    counts = {
        table: connection.execute(delete(table).where(rows), chosen).rowcount
        for table, rows in DELETED.items()
        if table not in kept
    }
    for table in WITH_REFERENCES:
        statement = _DROP_REFERENCES.format(table=table.__tablename__)
        session.execute(text(statement), {"erased": sequence_ids})
    session.execute(update(Project).filter_by(id=project.id).values(erasures=Project.erasures + 1))
    drop_stale_caches(session)
    PerProject.forget_all()
    return counts


def allow_deleting_history(session: Session, patient_id: int) -> None:
    """The history's triggers let this one patient's rows go, until the transaction ends."""
    session.execute(select(func.set_config("hamlet.erasing_patient", str(patient_id), True)))


def drop_resumptions(session: Session, project: Project) -> None:
    """After a change that is no label event, make jobs and export clients begin afresh."""
    for table in RESUMPTIONS:
        session.connection().execute(delete(table).where(DELETED[table]), {"project": project.id})
