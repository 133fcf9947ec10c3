"""Projects and their members."""

from fastapi import APIRouter

from hamlet.data.labels.history import set_consensus_rule
from hamlet.features.browse import counts
from hamlet.features.browse.project import ProjectDetails
from hamlet.features.browse.recordings import patient_codes
from hamlet.platform.accounts.schemas import UserOut
from hamlet.platform.accounts.users import get_user
from hamlet.platform.projects import members, operations
from hamlet.platform.projects.schemas import NewProject, ProjectChange, ProjectCounts
from hamlet.web.dependencies import (
    Admin,
    CurrentUser,
    DbSession,
    ProjectToAdminister,
    ProjectToView,
)

router = APIRouter(prefix="/projects", tags=["projects"])


@router.get("")
def list_projects(session: DbSession, user: CurrentUser) -> list[ProjectDetails]:
    projects = operations.list_projects(session, user)
    return [ProjectDetails.of(project) for project in projects]


@router.post("", status_code=201)
def create_project(session: DbSession, _: Admin, new: NewProject) -> ProjectDetails:
    return ProjectDetails.of(operations.create_project(session, new))


@router.get("/{name}")
def get_project(project: ProjectToView) -> ProjectDetails:
    return ProjectDetails.of(project)


@router.patch("/{name}")
def change_project(
    session: DbSession, project: ProjectToAdminister, change: ProjectChange
) -> ProjectDetails:
    """Rename, archive or reopen it, or choose another rule and derive every label anew."""
    if change.name is not None:
        operations.rename_project(session, project, change.name)
    if change.archived is False:
        project.archived = False
    if change.consensus_rule:
        operations.lock_for_writing(session, project)
        set_consensus_rule(session, project, change.consensus_rule)
    if change.archived:
        project.archived = True
    return ProjectDetails.of(project)


@router.get("/{name}/counts")
def count_project(session: DbSession, project: ProjectToView, user: CurrentUser) -> ProjectCounts:
    return counts.count_project(session, project, user)


@router.get("/{name}/patients")
def list_patients(session: DbSession, project: ProjectToView) -> list[str]:
    """The codes of the patients who have a recording."""
    return patient_codes(session, project)


@router.get("/{name}/members")
def list_members(session: DbSession, project: ProjectToAdminister) -> list[UserOut]:
    return [UserOut.model_validate(user) for user in members.list_members(session, project)]


@router.put("/{name}/members/{username}", status_code=204)
def add_member(session: DbSession, project: ProjectToAdminister, username: str) -> None:
    members.add_member(session, project, get_user(session, username))


@router.delete("/{name}/members/{username}", status_code=204)
def remove_member(session: DbSession, project: ProjectToAdminister, username: str) -> None:
    members.remove_member(session, project, get_user(session, username))
