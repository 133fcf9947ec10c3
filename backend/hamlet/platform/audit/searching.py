"""Searching the audit log."""

from collections.abc import Iterator

from sqlalchemy import ColumnElement, func, or_, select
from sqlalchemy.orm import Session

from hamlet.platform.audit.patient_hashes import patient_hashes
from hamlet.platform.audit.schemas import AuditEntryOut, AuditQuery
from hamlet.platform.audit.tables import AuditEntry, AuditKind
from hamlet.platform.database.text import contains_text, equals_text
from hamlet.platform.projects.tables import Patient, Project


def search_log(session: Session, query: AuditQuery) -> list[AuditEntryOut]:
    """Newest first."""
    rows = session.execute(
        select(AuditEntry, Patient.code)
        .outerjoin(Patient, Patient.id == AuditEntry.patient_id)
        .where(*_conditions(session, query))
        .order_by(AuditEntry.id.desc())
        .limit(query.limit)
    )
    return [
        AuditEntryOut(
            id=entry.id,
            time=entry.created_at,
            kind=entry.kind,
            act=entry.act,
            user=entry.user,
            origin=entry.origin,
            project=entry.project,
            patient=code,
            patient_erased=entry.patient_id is not None and code is None,
            detail=entry.detail,
        )
        for entry, code in rows
    ]


def _conditions(session: Session, query: AuditQuery) -> Iterator[ColumnElement[bool]]:
    if query.kind:
        yield AuditEntry.kind == query.kind
    if query.user:
        yield equals_text(AuditEntry.user, query.user)
    if query.project:
        yield (AuditEntry.project == query.project) | _of_projects(Project.name == query.project)
    if query.patient:
        # By id too, for the entries from before the patient's code was corrected.
        ids = session.scalars(select(Patient.id).filter_by(code=query.patient)).all()
        yield or_(
            AuditEntry.patient_hash.in_(patient_hashes(session, query.patient)),
            AuditEntry.patient_id.in_(ids),
            _may_hold(query.patient),
        )
    if query.search:
        columns = (func.replace(AuditEntry.act, "_", " "), AuditEntry.detail, AuditEntry.origin)
        found = (contains_text(column, query.search) for column in columns)
        yield or_(AuditEntry.act == query.search, *found)
    if query.since:
        yield AuditEntry.created_at >= query.since
    if query.until:
        yield AuditEntry.created_at < query.until
    if query.before:
        yield AuditEntry.id < query.before


def _may_hold(code: str) -> ColumnElement[bool]:
    """Exports from the patient's projects, and backups, which have no project."""
    projects = select(Patient.project_id).where(Patient.code == code).correlate(None)
    backup = AuditEntry.project.is_(None) & projects.exists()
    return (AuditEntry.kind == AuditKind.EXPORT) & (_of_projects(Project.id.in_(projects)) | backup)


def _of_projects(chosen: ColumnElement[bool]) -> ColumnElement[bool]:
    """The entries under any name that the chosen projects have had."""
    names = func.unnest(func.array_append(Project.former_names, Project.name))
    return AuditEntry.project.in_(select(names).where(chosen).correlate(None))
