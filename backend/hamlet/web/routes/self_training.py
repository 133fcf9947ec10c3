"""Self-training, and what can be done with its batch of labels."""

from typing import Annotated

from fastapi import APIRouter, Body, status

from hamlet.base.schema import RowId
from hamlet.loop.self_training import checks, operations
from hamlet.loop.self_training.schemas import NewCheck, SelfTrainingOut
from hamlet.loop.self_training.settings import SelfTrainingSettings
from hamlet.web.dependencies import CurrentUser, DbSession, ProjectToExport, ProjectToManage

router = APIRouter(prefix="/projects/{name}/self-trainings", tags=["self-training"])


@router.get("")
def list_self_trainings(session: DbSession, project: ProjectToExport) -> list[SelfTrainingOut]:
    """The latest first, with those that failed or were cancelled."""
    return operations.list_self_trainings(session, project)


@router.post("", status_code=status.HTTP_202_ACCEPTED)
def launch_self_training(
    session: DbSession,
    project: ProjectToManage,
    user: CurrentUser,
    settings: Annotated[SelfTrainingSettings, Body(default_factory=SelfTrainingSettings)],
) -> SelfTrainingOut:
    """Start one, and watch its `job`. When it finishes, it withdraws the one before."""
    launched = operations.launch_self_training(session, project, settings, user)
    return operations.describe(session, project, launched)


@router.get("/{number}")
def get_self_training(
    session: DbSession, project: ProjectToExport, number: RowId
) -> SelfTrainingOut:
    training = operations.get_self_training(session, project, number)
    return operations.describe(session, project, training)


@router.post("/{number}/checks")
def send_model_labels(
    session: DbSession, project: ProjectToManage, number: RowId, check: NewCheck
) -> SelfTrainingOut:
    """Put some of its labels in the experts' queue, behind any flags."""
    training = operations.get_self_training(session, project, number)
    checks.send_to_experts(session, project, training, check)
    return operations.describe(session, project, training)


@router.post("/{number}/withdraw")
def withdraw_model_labels(
    session: DbSession, project: ProjectToManage, user: CurrentUser, number: RowId
) -> SelfTrainingOut:
    """Take back all its labels, its model and its predictions. Experts' answers stay."""
    training = operations.get_self_training(session, project, number)
    operations.withdraw(session, project, training, user)
    return operations.describe(session, project, training)
