"""Patients, whom Hamlet knows only by a code."""

import secrets

from sqlalchemy import select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from hamlet.platform.projects.tables import Patient, Project


def find_patient(session: Session, project: Project, code: str) -> Patient | None:
    return session.scalar(select(Patient).filter_by(project_id=project.id, code=code))


def placeholder_code() -> str:
    """Random, since the file's name, all that we know of the patient, may identify them."""
    return f"P-{secrets.token_hex(5)}"


def patient_for(session: Session, project: Project, code: str | None) -> Patient:
    """Find or create the patient with this code.

    With no code, create a placeholder.
    """
    placeholder = code is None
    code = placeholder_code() if code is None else code
    known = select(Patient).filter_by(project_id=project.id, code=code)
    if patient := session.scalar(known):
        return patient
    session.execute(
        insert(Patient)
        .values(project_id=project.id, code=code, placeholder=placeholder)
        .on_conflict_do_nothing()
    )
    return session.scalars(known).one()
