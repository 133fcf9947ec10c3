"""Users and API tokens."""

from fastapi import APIRouter
from sqlalchemy.orm import Session

from hamlet.base.schema import RowId
from hamlet.platform.access import tokens
from hamlet.platform.access.permissions import Action, require_role
from hamlet.platform.accounts import users
from hamlet.platform.accounts.schemas import (
    CreatedToken,
    NewToken,
    NewUser,
    TokenOut,
    UserChange,
    UserWithProjects,
)
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects import members
from hamlet.web.dependencies import Admin, CurrentUser, DbSession

router = APIRouter(tags=["accounts"])


@router.get("/users")
def list_users(session: DbSession, _: Admin) -> list[UserWithProjects]:
    return _with_projects(session, users.list_users(session))


@router.post("/users", status_code=201)
def create_user(session: DbSession, _: Admin, new: NewUser) -> UserWithProjects:
    user = users.create_user(session, new.name, new.role, new.password)
    members.set_projects(session, user, new.projects)
    return _with_projects(session, [user])[0]


@router.patch("/users/{username}")
def change_user(
    session: DbSession, _: Admin, username: str, change: UserChange
) -> UserWithProjects:
    user = users.get_user(session, username)
    users.change_access(session, user, role=change.role, active=change.active)
    if change.password is not None:
        users.set_password(session, user, change.password)
    if change.projects is not None:
        members.set_projects(session, user, change.projects)
    return _with_projects(session, [user])[0]


@router.get("/tokens")
def list_tokens(session: DbSession, user: CurrentUser) -> list[TokenOut]:
    """The caller's own tokens; for an admin, everyone's."""
    return [TokenOut.of(token) for token in tokens.list_tokens(session, user)]


@router.post("/tokens", status_code=201)
def create_token(session: DbSession, user: CurrentUser, new: NewToken) -> CreatedToken:
    owner = user
    if new.user not in (None, user.name):
        require_role(user, Action.MANAGE)
        owner = users.get_user(session, new.user or "")
    token, secret = tokens.create_token(session, owner, new.note)
    return CreatedToken.of(token, token=secret)


@router.delete("/tokens/{token_id}", status_code=204)
def revoke_token(session: DbSession, user: CurrentUser, token_id: RowId) -> None:
    tokens.revoke_token(session, token_id, user)


def _with_projects(session: Session, listed: list[User]) -> list[UserWithProjects]:
    projects, invited = members.project_names_by_user(session), users.invited_until(session)
    return [
        UserWithProjects(
            id=user.id,
            name=user.name,
            role=user.role,
            active=user.active,
            projects=projects.get(user.id, []),
            invited_until=invited.get(user.id),
        )
        for user in listed
    ]
