"""Finding rounds."""

from sqlalchemy import ColumnElement, Integer, cast, func, select
from sqlalchemy.orm import Session, joinedload

from hamlet.base.errors import ConflictError, NotFoundError
from hamlet.loop.rounds.schemas import RoundOut
from hamlet.loop.rounds.tables import Flag, Round
from hamlet.platform.database.locks import Lock
from hamlet.platform.jobs.schemas import JobOut
from hamlet.platform.jobs.tables import OPEN_STATES, Job
from hamlet.platform.projects.tables import Project


def latest_round(session: Session, project: Project) -> Round | None:
    """The latest round that finished."""
    return session.scalar(
        select(Round)
        .where(Round.project_id == project.id, Round.finished_at.is_not(None))
        .order_by(Round.number.desc())
        .limit(1)
    )


def last_launched_round(session: Session, project: Project) -> Round | None:
    """The round with the highest number, in whatever state, as the database has it now."""
    rounds = select(Round).filter_by(project_id=project.id).order_by(Round.number.desc())
    return session.scalar(rounds.limit(1).execution_options(populate_existing=True))


def unfinished_round(session: Session, project: Project) -> Round | None:
    """The round that is queued or running."""
    rounds = select(Round).filter_by(project_id=project.id)
    return session.scalar(rounds.join(Round.job).where(Job.state.in_(OPEN_STATES)))


def get_round(session: Session, project: Project, number: int) -> Round:
    found = session.scalar(select(Round).filter_by(project_id=project.id, number=number))
    if found is None:
        raise NotFoundError(f"{project.name} has no round {number}. Check the number.")
    return found


def finished_round(session: Session, project: Project, number: int | None = None) -> Round:
    """The round of that number, or else the latest, provided that it has results."""
    found = (
        latest_round(session, project) if number is None else get_round(session, project, number)
    )
    if found is None:
        raise NotFoundError(
            f"{project.name} has no finished round. Run one with `hamlet round run {project.name}`."
        )
    if found.finished_at is None:
        raise ConflictError(f"Round {number} has no results: its state is {found.job.state}.")
    return found


def list_rounds(session: Session, project: Project) -> list[RoundOut]:
    """The latest first."""
    return _describe(session, Round.project_id == project.id)


def describe_round(session: Session, round_: Round) -> RoundOut:
    return _describe(session, Round.id == round_.id)[0]


def _describe(session: Session, condition: ColumnElement[bool]) -> list[RoundOut]:
    n_flags = select(func.count()).where(Flag.round_id == Round.id).scalar_subquery()
    rows = session.execute(
        select(Round, n_flags, Round.report["warnings"])
        .where(condition)
        .options(joinedload(Round.job))
        .order_by(Round.number.desc())
    )
    return [
        RoundOut(
            number=round_.number,
            settings=round_.settings,
            job=JobOut.model_validate(round_.job),
            flags=flags,
            warnings=warnings or [],
            created_at=round_.created_at,
            finished_at=round_.finished_at,
        )
        for round_, flags, warnings in rows
    ]


def lock_launches(session: Session, project: Project) -> None:
    """Of two launches or uploads at once, the second waits here and then sees the first."""
    session.execute(select(func.pg_advisory_xact_lock(Lock.LAUNCH, cast(project.id, Integer))))
