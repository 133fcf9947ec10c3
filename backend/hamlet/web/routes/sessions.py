"""Signing in and out, and what users change about themselves."""

import json
from typing import Any

from fastapi import APIRouter, Request, Response
from sqlalchemy.orm import Session

from hamlet.base.errors import InvalidInputError, NotSignedInError
from hamlet.platform.access import sign_ins
from hamlet.platform.access.first_admin import create_first_admin
from hamlet.platform.accounts import users
from hamlet.platform.accounts.schemas import (
    Credentials,
    FirstAdmin,
    PasswordChange,
    SessionOut,
    UserOut,
)
from hamlet.platform.accounts.tables import User
from hamlet.platform.audit.recording import record
from hamlet.platform.audit.tables import AuditKind
from hamlet.web.auditing import actor_of
from hamlet.web.cookies import CookieSecret, delete_cookie, set_cookie
from hamlet.web.dependencies import CurrentUser, DbSession

router = APIRouter(tags=["accounts"])

_MOST_PREFERENCE_BYTES = 16_384


@router.post("/session")
def sign_in(
    session: DbSession, credentials: Credentials, request: Request, response: Response
) -> SessionOut:
    address = actor_of(request, None).origin
    user = sign_ins.check_password(session, credentials.username, credentials.password, address)
    if user is None:
        raise NotSignedInError("The username or password is wrong. Try again, or ask an admin.")
    return start_session(session, user, request, response)


@router.post("/setup", status_code=201)
def set_up_first_admin(
    session: DbSession, admin: FirstAdmin, request: Request, response: Response
) -> SessionOut:
    """Create the first admin with the secret of the link that `hamlet serve` printed."""
    user = create_first_admin(session, admin.secret, admin.username, admin.password)
    return start_session(session, user, request, response)


@router.get("/session")
def get_session(user: CurrentUser, secret: CookieSecret) -> SessionOut:
    return _describe(user, secret)


@router.delete("/session", status_code=204)
def sign_out(
    session: DbSession,
    user: CurrentUser,
    secret: CookieSecret,
    request: Request,
    response: Response,
) -> None:
    if secret:
        sign_ins.sign_out(session, secret)
        record(session, actor_of(request, user.name), AuditKind.SIGN_IN, "sign_out")
    delete_cookie(request, response)


@router.put("/session/password")
def change_password(
    session: DbSession,
    user: CurrentUser,
    change: PasswordChange,
    request: Request,
    response: Response,
) -> SessionOut:
    """End all of the user's sign-ins, and give this browser a new one."""
    address = actor_of(request, None).origin
    if not sign_ins.check_password(session, user.name, change.current_password, address):
        raise InvalidInputError("The current password is wrong. Type it again.")
    users.set_password(session, user, change.new_password)
    return start_session(session, user, request, response)


@router.patch("/session/preferences")
def change_preferences(
    session: DbSession, user: CurrentUser, changes: dict[str, Any]
) -> dict[str, Any]:
    """Replace the display settings that are named, and keep the others."""
    session.refresh(user, with_for_update={"key_share": True})
    user.preferences = user.preferences | changes
    if len(json.dumps(user.preferences)) > _MOST_PREFERENCE_BYTES:
        raise InvalidInputError(
            f"Preferences may take {_MOST_PREFERENCE_BYTES:,} bytes. Send less."
        )
    return user.preferences


def start_session(session: Session, user: User, request: Request, response: Response) -> SessionOut:
    secret = sign_ins.sign_in(session, user)
    record(session, actor_of(request, user.name), AuditKind.SIGN_IN, request.scope["route"].name)
    set_cookie(request, response, secret)
    return _describe(user, secret)


def _describe(user: User, secret: str | None) -> SessionOut:
    return SessionOut(
        user=UserOut.model_validate(user),
        csrf_token=sign_ins.csrf_token(secret) if secret else None,
        preferences=user.preferences,
    )
