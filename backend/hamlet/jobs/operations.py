"""Filing and cancelling jobs."""

from typing import Any

from sqlalchemy import event, func, select, update
from sqlalchemy.orm import Session

from hamlet.accounts.tables import User
from hamlet.jobs.broker import deliver
from hamlet.jobs.tables import OPEN_STATES, Job, JobKind, JobState, queue_of
from hamlet.projects.tables import Project


def file_job(
    session: Session,
    kind: JobKind,
    project: Project,
    payload: dict[str, Any],
    user: User | None = None,
) -> Job:
    """Workers hear of the job once the caller commits."""
    job = Job(kind=kind, project_id=project.id, user_id=user.id if user else None, payload=payload)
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
    closed = session.scalar(
        update(Job)
        .where(Job.id == job_id, Job.state.in_(OPEN_STATES))
        .values(state=state, finished_at=func.clock_timestamp(), seconds_left=None, **values)
        .returning(Job.id)
    )
    return closed is not None
