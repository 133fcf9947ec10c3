"""Filing and cancelling jobs."""

from typing import Any

from sqlalchemy import delete, event, func, select, update
from sqlalchemy.orm import Session

from hamlet.platform.accounts.tables import User
from hamlet.platform.jobs.broker import deliver
from hamlet.platform.jobs.tables import OPEN_STATES, Checkpoint, Job, JobKind, JobState, queue_of
from hamlet.platform.projects.operations import require_active
from hamlet.platform.projects.tables import Project


def file_job(
    session: Session,
    kind: JobKind,
    project: Project,
    payload: dict[str, Any],
    user: User | None = None,
    parent_id: int | None = None,
) -> Job:
    """Workers hear of the job once the caller commits."""
    require_active(project)
    job = Job(
        kind=kind,
        project_id=project.id,
        user_id=user.id if user else None,
        parent_id=parent_id,
        payload=payload,
    )
    session.add(job)
    session.flush()
    job_id = job.id
    event.listen(session, "after_commit", lambda _: deliver(job_id, queue_of(kind)), once=True)
    return job


def latest_jobs(session: Session, project: Project, kind: JobKind | None) -> list[Job]:
    jobs = select(Job).where(Job.project_id == project.id).order_by(Job.id.desc()).limit(50)
    return list(session.scalars(jobs.where(Job.kind == kind) if kind else jobs))


def cancel_job(session: Session, job_id: int) -> None:
    """A worker notices at its next report, and cannot publish a result from now on."""
    close_job(session, job_id, JobState.CANCELLED)


def close_job(session: Session, job_id: int, state: JobState, **values: Any) -> bool:
    """Give an open job its final state. Return False if it had one already."""
    closing = (
        update(Job)
        .where(Job.state.in_(OPEN_STATES))
        .values(finished_at=func.clock_timestamp(), seconds_left=None)
    )
    own = closing.filter_by(id=job_id).values(state=state, **values)
    if session.scalar(own.returning(Job.id)) is None:
        return False
    session.execute(closing.filter_by(parent_id=job_id).values(state=JobState.CANCELLED))
    session.execute(delete(Checkpoint).filter_by(job_id=job_id))
    return True
