"""Erasing a patient."""

from sqlalchemy import Integer, cast, delete, func, select, text, update
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError, NotFoundError
from hamlet.base.messages import quoted
from hamlet.data.appearances.cache import PerProject
from hamlet.data.labels.history import lock_sequences
from hamlet.data.labels.tables import LabelEvent
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.features.imports.tables import Import
from hamlet.loop.reviews.leases import lock_queue
from hamlet.loop.reviews.tables import QueueEntry
from hamlet.loop.rounds.operations import take_turn
from hamlet.loop.rounds.tables import TrainedModel
from hamlet.loop.self_training.tables import SelfTrainedModel
from hamlet.platform.audit.recording import Actor, record
from hamlet.platform.audit.tables import AuditKind
from hamlet.platform.database.locks import Lock
from hamlet.platform.jobs.tables import OPEN_STATES, Job
from hamlet.platform.projects.patients import find_patient
from hamlet.platform.projects.tables import Patient, Project
from hamlet.workflows.erasure.caches import drop_stale_caches
from hamlet.workflows.erasure.plan import DELETED, SEQUENCES, WITH_REFERENCES
from hamlet.workflows.erasure.schemas import ErasureOut

# Postgres hashes the array for ANY and ALL, which it would not do for the operator &&.
_DROP_REFERENCES = """
    UPDATE {table} SET (reference_ids, reference_labels, reference_similarities) = (
        SELECT coalesce(array_agg(near.id ORDER BY place), ARRAY[]::bigint[]),
               coalesce(array_agg(near.label ORDER BY place), ARRAY[]::text[]),
               coalesce(array_agg(near.similarity ORDER BY place), ARRAY[]::float8[])
        FROM unnest(reference_ids, reference_labels, reference_similarities)
             WITH ORDINALITY AS near (id, label, similarity, place)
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
    _hold_back_jobs(session, project)
    patient = get_patient(session, project, code)
    about = {"project": project.id, "patient": patient.id}
    sequence_ids = _lock_rows(session, project, patient)

    # The history's trigger lets this one patient's events go, until the transaction ends.
    session.execute(select(func.set_config("hamlet.erasing_patient", str(patient.id), True)))
    connection = session.connection()
    counts = {
        table: connection.execute(delete(table).where(rows), about).rowcount
        for table, rows in DELETED.items()
    }
    for table in WITH_REFERENCES:
        statement = _DROP_REFERENCES.format(table=table.__tablename__)
        session.execute(text(statement), {"erased": sequence_ids})
    session.execute(update(Project).filter_by(id=project.id).values(erasures=Project.erasures + 1))
    drop_stale_caches(session)
    PerProject.forget_all()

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


def _hold_back_jobs(session: Session, project: Project) -> None:
    """No job may begin before the commit. One that has begun would publish what it has read."""
    take_turn(session, project)
    session.execute(select(Import.id).filter_by(project_id=project.id).with_for_update())
    open_jobs = select(Job.id).where(Job.project_id == project.id, Job.state.in_(OPEN_STATES))
    for job_id in session.scalars(open_jobs).all():
        if not session.scalar(
            select(func.pg_try_advisory_xact_lock(Lock.JOB, cast(job_id, Integer)))
        ):
            raise ConflictError(
                f"A round, import or other job of {project.name} is running, and may be reading "
                "this patient. Wait for it or cancel it, then erase the patient."
            )


def _lock_rows(session: Session, project: Project, patient: Patient) -> list[int]:
    """Wait for answers under way, locking in their order. Returns the patient's sequences."""
    session.refresh(patient, with_for_update=True)
    lock_queue(session, project.id)
    entries = select(QueueEntry.id).filter_by(project_id=project.id).order_by(QueueEntry.id)
    session.execute(entries.with_for_update(key_share=True))
    sequence_ids = list(session.scalars(SEQUENCES, {"patient": patient.id}))
    lock_sequences(session, project, sequence_ids)
    return sequence_ids
