"""What routes ask for: a transaction, the caller, and a project that the caller may act in."""

import hmac
from collections.abc import AsyncIterator, Callable
from typing import Annotated

from anyio import CancelScope, to_thread
from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from sqlalchemy import bindparam
from sqlalchemy.orm import Session

from hamlet.base.errors import ForbiddenError, NotSignedInError
from hamlet.platform.access.permissions import (
    PROJECT_FOR_USER,
    PROJECT_FOR_WRITER,
    Action,
    require,
    require_role,
)
from hamlet.platform.access.sign_ins import csrf_token, signed_in_user
from hamlet.platform.access.tokens import token_user
from hamlet.platform.accounts.tables import User
from hamlet.platform.database.connection import new_session
from hamlet.platform.projects.operations import require_active
from hamlet.platform.projects.tables import Project
from hamlet.web.cookies import CookieSecret

_READING_METHODS = ("GET", "HEAD")
_PROJECT_TO_READ = PROJECT_FOR_USER.where(Project.name == bindparam("name"))
_PROJECT_TO_WRITE = PROJECT_FOR_WRITER.where(Project.name == bindparam("name"))


async def _transaction(request: Request) -> AsyncIterator[Session]:
    # Requests queue here, off the thread pool. If they waited for a connection inside it, they
    # could take every thread from those who hold one and need a thread to give it back.
    async with request.app.state.transaction_slots:
        session = new_session()
        try:
            yield session
            await to_thread.run_sync(session.commit)
        finally:
            if session.in_transaction():
                with CancelScope(shield=True):
                    await to_thread.run_sync(session.close)


# With this scope the commit comes before the response, so what is acknowledged is stored.
DbSession = Annotated[Session, Depends(_transaction, scope="function")]
_Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


# These three leave the caller, the action and the project in `request.state` for the logs.
def _current_user(
    session: DbSession, request: Request, bearer: _Bearer, secret: CookieSecret
) -> User:
    if bearer:
        user = token_user(session, bearer.credentials)
    elif secret:
        attended = "X-Unattended" not in request.headers
        user = signed_in_user(session, secret, request.app.state.longest_idle, attended)
        _check_csrf(request, secret)
    else:
        raise NotSignedInError("Sign in, or send a token as `Authorization: Bearer TOKEN`.")
    request.state.user, request.state.user_id = user, user.id
    return user


CurrentUser = Annotated[User, Depends(_current_user)]


async def _admin(request: Request, user: CurrentUser) -> User:
    require_role(user, Action.MANAGE)
    request.state.action = Action.MANAGE
    return user


def _project_to(action: Action, changes_data: bool = False) -> Callable[..., Project]:
    def load(session: DbSession, request: Request, user: CurrentUser, name: str) -> Project:
        writes = changes_data and request.method not in _READING_METHODS
        query = _PROJECT_TO_WRITE if writes else _PROJECT_TO_READ
        found = session.execute(query, {"name": name, "user_id": user.id}).first()
        project = require(user, action, found)
        if writes:
            require_active(project)
        request.state.action, request.state.project = action, project
        return project

    return load


def _check_csrf(request: Request, secret: str) -> None:
    if request.method in _READING_METHODS:
        return
    sent = request.headers.get("X-CSRF-Token", "")
    if not hmac.compare_digest(sent.encode(), csrf_token(secret).encode()):
        raise ForbiddenError("The X-CSRF-Token header is missing or wrong. Reload the page.")


Admin = Annotated[User, Depends(_admin)]
ProjectToView = Annotated[Project, Depends(_project_to(Action.VIEW))]
ProjectToReview = Annotated[Project, Depends(_project_to(Action.REVIEW, changes_data=True))]
ProjectToExport = Annotated[Project, Depends(_project_to(Action.EXPORT))]
ProjectToManage = Annotated[Project, Depends(_project_to(Action.MANAGE, changes_data=True))]
# For acts that an archived project allows too, or that take the whole project's lock themselves.
ProjectToAdminister = Annotated[Project, Depends(_project_to(Action.MANAGE))]
