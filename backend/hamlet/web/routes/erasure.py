"""Erasing a patient over REST. The code is in the body, to keep it out of proxies' logs."""

from fastapi import APIRouter, Request

from hamlet.web.auditing import actor_of
from hamlet.web.dependencies import CurrentUser, DbSession, ProjectToAdminister
from hamlet.workflows.erasure import operations
from hamlet.workflows.erasure.schemas import ErasureOut, NewErasure

router = APIRouter(tags=["projects"])


@router.post("/projects/{name}/erasures")
def erase_patient(
    session: DbSession,
    project: ProjectToAdminister,
    user: CurrentUser,
    erasure: NewErasure,
    request: Request,
) -> ErasureOut:
    """Remove a patient for good: signal, labels, references, and the models that learnt from them.

    The project's waiting uploads, import reports and export cursors go too. Refused while one of
    its jobs is running.
    """
    return operations.erase_patient(session, project, erasure.patient, actor_of(request, user.name))
