"""Searching the audit log."""

from collections.abc import Iterator

from sqlalchemy import ColumnElement, func, or_, select
from sqlalchemy.orm import Session

from hamlet.platform.audit.recording import hash_code
from hamlet.platform.audit.schemas import AuditEntryOut, AuditQuery
from hamlet.platform.audit.tables import AuditEntry, AuditKind
from hamlet.platform.database.text import contains_text, equals_text
from hamlet.platform.projects.tables import Patient, Project


def search_log(session: Session, query: AuditQuery) -> list[AuditEntryOut]:
    """Newest first."""
    rows = session.execute(
        select(AuditEntry, Patient.code)
        .outerjoin(Patient, Patient.id == AuditEntry.patient_id)
        .where(*_conditions(query))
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


def _conditions(query: AuditQuery) -> Iterator[ColumnElement[bool]]:
    if query.kind:
        yield AuditEntry.kind == query.kind
    if query.user:
        yield equals_text(AuditEntry.user, query.user)
    if query.project:
        yield AuditEntry.project == query.project
    if query.patient:
        yield or_(AuditEntry.patient_hash == hash_code(query.patient), _may_hold(query.patient))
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
    projects = select(Project.name).join(Patient).where(Patient.code == code).correlate(None)
    backup = AuditEntry.project.is_(None) & projects.exists()
    return (AuditEntry.kind == AuditKind.EXPORT) & (AuditEntry.project.in_(projects) | backup)
