"""Invitations: an admin makes a link, and whoever opens it chooses their own password."""

from fastapi import APIRouter, Request, Response

from hamlet.platform.access import invitations
from hamlet.platform.accounts.schemas import (
    Acceptance,
    InvitationOut,
    InvitationSecret,
    NewInvitation,
    SessionOut,
    UserOut,
)
from hamlet.platform.accounts.users import get_user
from hamlet.web.dependencies import Admin, DbSession
from hamlet.web.routes.sessions import start_session

router = APIRouter(tags=["accounts"])


@router.post("/invitations", status_code=201)
def invite_new_user(session: DbSession, _: Admin, new: NewInvitation) -> InvitationOut:
    """Add a user, and make the link by which they choose a password. It works once, for 7 days."""
    return invitations.invite_new_user(session, new)


@router.post("/users/{username}/invitation", status_code=201)
def invite_user(session: DbSession, _: Admin, username: str) -> InvitationOut:
    """Make a new link for someone who has lost their link or forgotten their password."""
    return invitations.invite_user(session, get_user(session, username))


@router.post("/invitations/check")
def check_invitation(session: DbSession, link: InvitationSecret) -> UserOut:
    """Tell whose link it is, without using it up."""
    return UserOut.model_validate(invitations.invited_user(session, link.secret))


@router.post("/invitations/accept")
def accept_invitation(
    session: DbSession, acceptance: Acceptance, request: Request, response: Response
) -> SessionOut:
    """Set the password and sign in."""
    user = invitations.accept_invitation(session, acceptance.secret, acceptance.password)
    return start_session(session, user, request, response)
