"""Watching and cancelling jobs."""

from fastapi import APIRouter
from sqlalchemy.orm import Session

from hamlet.base.errors import NotFoundError
from hamlet.base.schema import RowId
from hamlet.platform.jobs import operations
from hamlet.platform.jobs.schemas import JobOut
from hamlet.platform.jobs.tables import Job, JobKind
from hamlet.web.dependencies import Admin, DbSession, ProjectToManage

router = APIRouter(tags=["jobs"])


@router.get("/projects/{name}/jobs")
def list_jobs(
    session: DbSession, project: ProjectToManage, kind: JobKind | None = None
) -> list[JobOut]:
    """The project's latest 50 jobs, newest first."""
    return [JobOut.model_validate(job) for job in operations.latest_jobs(session, project, kind)]


@router.get("/jobs/{job_id}")
def get_job(session: DbSession, _: Admin, job_id: RowId) -> JobOut:
    return _describe(session, job_id)


@router.post("/jobs/{job_id}/cancel")
def cancel_job(session: DbSession, _: Admin, job_id: RowId) -> JobOut:
    """Stop a job. One that has ended stays as it is."""
    operations.cancel_job(session, job_id)
    return _describe(session, job_id)


def _describe(session: Session, job_id: int) -> JobOut:
    job = session.get(Job, job_id)
    if job is None:
        raise NotFoundError(f"There is no job {job_id}. Check the id.")
    return JobOut.model_validate(job)
