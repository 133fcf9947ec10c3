"""Adjudication and assignment, which are for admins."""

from typing import Annotated

from fastapi import APIRouter, Query

from hamlet.base.schema import RowId
from hamlet.data.labels.schemas import NewLabel
from hamlet.loop.reviews import adjudication, assignments, cases
from hamlet.loop.reviews.admin_schemas import Case, CaseList, Cases, Transfer, Transferred, Workload
from hamlet.web.dependencies import CurrentUser, DbSession, ProjectToManage

router = APIRouter(prefix="/projects/{name}", tags=["reviews"])


@router.get("/adjudications")
def list_cases(
    session: DbSession,
    project: ProjectToManage,
    user: CurrentUser,
    which: CaseList = CaseList.WAITING,
    limit: Annotated[int, Query(ge=1, le=200)] = 50,
    offset: Annotated[int, Query(ge=0, lt=2**31)] = 0,
) -> Cases:
    """Sequences that need a decision, may deserve one, or have one, with all their answers."""
    return cases.list_cases(session, project, user, which, limit, offset)


@router.put("/adjudications/{sequence_id}")
def decide_case(
    session: DbSession,
    project: ProjectToManage,
    user: CurrentUser,
    sequence_id: RowId,
    new: NewLabel,
) -> Case:
    """Decide any sequence's label. The decision stands above the votes until it is undone."""
    adjudication.decide(session, project, user, sequence_id, new)
    return cases.show_cases(session, project, user, [sequence_id])[0]


@router.delete("/adjudications/{sequence_id}", status_code=204)
def undo_decision(
    session: DbSession, project: ProjectToManage, user: CurrentUser, sequence_id: RowId
) -> None:
    """Take back the decision, which stays in the history."""
    adjudication.undo_decision(session, project, user, sequence_id)


@router.get("/assignments")
def get_workload(session: DbSession, project: ProjectToManage, user: CurrentUser) -> Workload:
    """What each expert has answered and still holds."""
    return assignments.read_workload(session, project, user)


@router.post("/assignments")
def transfer_work(session: DbSession, project: ProjectToManage, transfer: Transfer) -> Transferred:
    """Assign work from the queue, move it between experts, or return it to the queue."""
    return Transferred(moved=assignments.transfer_work(session, project, transfer))
