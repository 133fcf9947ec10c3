"""Deleting a project."""

from sqlalchemy import ColumnElement, delete, func, select, text
from sqlalchemy.orm import Session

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
from hamlet.platform.projects.tables import Patient, Project
from hamlet.workflows.corrections.confirming import require_name
from hamlet.workflows.corrections.ownership import rows_by_table
from hamlet.workflows.corrections.recordings import IS_ANSWER
from hamlet.workflows.corrections.schemas import Losses
from hamlet.workflows.erasure.caches import drop_stale_caches
from hamlet.workflows.erasure.operations import allow_deleting_history
from hamlet.workflows.erasure.plan import DELETED

_APPEND_ONLY_TABLES = text("SELECT tgrelid::regclass::text FROM pg_trigger WHERE NOT tgisinternal")


def count_project_losses(session: Session, project: Project) -> Losses:
    owned = {table.name: rows for table, rows in rows_by_table(project).items()}

    def count(table: type[Base], *conditions: ColumnElement[bool]) -> int:
        rows = select(func.count()).where(owned[table.__tablename__], *conditions)
        return session.scalars(rows).one()

    return Losses(
        recordings=count(Recording),
        sequences=count(Sequence),
        label_events=count(LabelEvent),
        answers=count(LabelEvent, IS_ANSWER),
        models=count(TrainedModel) + count(SelfTrainedModel),
    )


def delete_project(session: Session, project: Project, confirm: str, actor: Actor) -> Losses:
    """Delete every row that hangs on the project, and log it. Users and the audit log stay."""
    lock_project(session, project)
    require_name("project", project.name, confirm)
    losses = count_project_losses(session, project)
    patient_ids = session.scalars(select(Patient.id).filter_by(project_id=project.id)).all()
    append_only = set(session.scalars(_APPEND_ONLY_TABLES))
    of_patient = {table.__tablename__: rows for table, rows in DELETED.items()}
    connection = session.connection()
    for table, rows in reversed(rows_by_table(project).items()):
        if table.name not in append_only:
            connection.execute(delete(table).where(rows))
            continue
        # The database lets a history go only for one named patient at a time.
        for patient_id in patient_ids:
            allow_deleting_history(session, patient_id)
            chosen = {"project": project.id, "patient": patient_id, "recording": None}
            connection.execute(delete(table).where(of_patient[table.name]), chosen)
    drop_stale_caches(session)
    PerProject.forget_all()
    detail = " ".join(f"{name}={count}" for name, count in losses)
    record(session, actor, AuditKind.ADMIN, "delete_project", project=project, detail=detail)
    return losses
