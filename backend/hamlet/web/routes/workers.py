"""The running workers, for admins."""

from fastapi import APIRouter

from hamlet.platform.jobs.schemas import WorkersOut
from hamlet.platform.jobs.workers import describe_workers
from hamlet.web.dependencies import Admin, DbSession

router = APIRouter(tags=["jobs"])


@router.get("/workers")
def list_workers(session: DbSession, _: Admin) -> WorkersOut:
    """Each running worker with its device, and the jobs that wait in each queue."""
    return describe_workers(session)
