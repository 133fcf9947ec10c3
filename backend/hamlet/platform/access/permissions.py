"""Who may do what. Admins act in every project, everyone else only where they are a member."""

from enum import Enum

from sqlalchemy import Row, bindparam, exists, select

from hamlet.base.errors import ForbiddenError, NotFoundError
from hamlet.platform.accounts.tables import Role, User
from hamlet.platform.projects.tables import Membership, Project


class Action(Enum):
    VIEW = "view this project"
    REVIEW = "review or label sequences"
    EXPORT = "export a project's data"
    MANAGE = "manage projects and people"


_ROLES = {
    Action.VIEW: (Role.ADMIN, Role.EXPERT, Role.READER),
    Action.REVIEW: (Role.ADMIN, Role.EXPERT),
    # Exports hold file names and colleagues' answers, which experts must not see.
    Action.EXPORT: (Role.ADMIN, Role.READER),
    Action.MANAGE: (Role.ADMIN,),
}

# Takes the parameter `user_id`.
PROJECT_FOR_USER = select(
    Project,
    exists()
    .where(Membership.project_id == Project.id, Membership.user_id == bindparam("user_id"))
    .label("is_member"),
)
# Writers share this lock, so a change of the classes falls wholly before or after each of them.
PROJECT_FOR_WRITER = PROJECT_FOR_USER.with_for_update(read=True, key_share=True, of=Project)


def may(user: User, action: Action) -> bool:
    return user.role in _ROLES[action]


def require_role(user: User, action: Action) -> None:
    if not may(user, action):
        roles = " or ".join(_ROLES[action])
        raise ForbiddenError(
            f"Your role is {user.role}, and it takes the role {roles} to {action.value}. "
            "Ask an admin."
        )


def require(user: User, action: Action, found: Row[Project, bool] | None) -> Project:
    """Return the project if the user may act in it. A stranger cannot tell whether it exists.

    `found` is a row of `PROJECT_FOR_USER`.
    """
    if found is None or not (found.is_member or user.role is Role.ADMIN):
        raise NotFoundError(
            "There is no such project, or you are not a member. Check the name, or ask an admin."
        )
    require_role(user, action)
    return found[0]
