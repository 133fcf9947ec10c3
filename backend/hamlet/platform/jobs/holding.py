"""Keeping jobs and other writers away from a project while an admin changes it as a whole."""

from collections.abc import Collection

from sqlalchemy import Integer, cast, func, select
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError, NotFoundError
from hamlet.platform.database.locks import Lock
from hamlet.platform.jobs.tables import OPEN_STATES, Job, JobKind
from hamlet.platform.projects.tables import Project


def lock_project(session: Session, project: Project) -> None:
    """Wait for the answers and other changes under way, and hold off new ones until the commit.

    Reads the project anew. Refuses while one of its jobs is running.
    """
    # First, so as not to wait for a job that may write for hours.
    hold_back_jobs(session, project)
    locked = select(Project).filter_by(id=project.id).with_for_update()
    if session.scalar(locked.execution_options(populate_existing=True)) is None:
        raise NotFoundError(f"{project.name} has just been deleted.")
    hold_back_jobs(session, project)


def hold_back_jobs(
    session: Session,
    project: Project,
    kinds: Collection[JobKind] = tuple(JobKind),
    wait: bool = False,
) -> None:
    """No waiting job of these kinds may begin before the commit.

    One that has begun would publish stale work, so this refuses, or with `wait` waits for it.
    """
    open_jobs = select(Job.id).where(
        Job.project_id == project.id, Job.state.in_(OPEN_STATES), Job.kind.in_(kinds)
    )
    for job_id in session.scalars(open_jobs).all():
        key = (Lock.JOB, cast(job_id, Integer))
        if wait:
            session.execute(select(func.pg_advisory_xact_lock(*key)))
        elif not session.scalar(select(func.pg_try_advisory_xact_lock(*key))):
            raise ConflictError(
                f"A round, import or other job of {project.name} is running, and may be reading "
                "what this would change. Wait for it or cancel it, then try again."
            )
