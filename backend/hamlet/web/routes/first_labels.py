"""The progress of rounds that ask for first labels."""

from fastapi import APIRouter

from hamlet.loop.first_labels.figures import first_labels
from hamlet.loop.first_labels.schemas import AskingChange, FirstLabels
from hamlet.web.dependencies import CurrentUser, DbSession, ProjectToManage, ProjectToView
from hamlet.workflows.launch.keep_asking import set_keep_asking

router = APIRouter(prefix="/projects/{name}/first-labels", tags=["rounds"])


@router.get("")
def get_first_labels(session: DbSession, project: ProjectToView, user: CurrentUser) -> FirstLabels:
    """How well the model does on what is unlabelled, and whether more answers still pay."""
    return first_labels(session, project, user)


@router.patch("")
def change_asking(
    session: DbSession, project: ProjectToManage, user: CurrentUser, change: AskingChange
) -> FirstLabels:
    """Let the next round of first labels start by itself, or stop that."""
    set_keep_asking(session, project, change.keep_asking)
    return first_labels(session, project, user)
