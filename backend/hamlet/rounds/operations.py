"""Launching, finding and cancelling rounds."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.errors import NotFoundError
from hamlet.projects.tables import Project
from hamlet.rounds.tables import Round


def latest_round(session: Session, project: Project) -> Round | None:
    """The latest round that finished."""
    return session.scalar(
        select(Round)
        .where(Round.project_id == project.id, Round.finished_at.is_not(None))
        .order_by(Round.number.desc())
        .limit(1)
    )


def get_round(session: Session, project: Project, number: int) -> Round:
    found = session.scalar(
        select(Round).where(Round.project_id == project.id, Round.number == number)
    )
    if found is None:
        raise NotFoundError(f'Project "{project.name}" has no round {number}.')
    return found
