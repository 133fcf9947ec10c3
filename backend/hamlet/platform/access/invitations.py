"""Links by which people choose their own password, so that no admin ever knows it."""

from datetime import UTC, datetime, timedelta

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError, ForbiddenError
from hamlet.platform.accounts.hashing import hash_secret, new_secret
from hamlet.platform.accounts.schemas import InvitationOut, NewInvitation
from hamlet.platform.accounts.tables import Invitation, User
from hamlet.platform.accounts.users import create_user, set_password
from hamlet.platform.projects.members import set_projects

LIFETIME = timedelta(days=7)


def invite_new_user(session: Session, new: NewInvitation) -> InvitationOut:
    # A password that nobody knows. With none, single sign-on could claim the account by name.
    user = create_user(session, new.name, new.role, new_secret())
    set_projects(session, user, new.projects)
    return invite_user(session, user)


def invite_user(session: Session, user: User) -> InvitationOut:
    """A new link, in place of any earlier one. Their password works until they have used it."""
    if not user.active:
        raise ConflictError(f"{user.name} is deactivated. Reactivate them first.")
    secret, expires_at = new_secret(), datetime.now(UTC) + LIFETIME
    session.merge(
        Invitation(user_id=user.id, secret_hash=hash_secret(secret), expires_at=expires_at)
    )
    # The secret is in the fragment, which no server or proxy logs.
    return InvitationOut(user=user.name, path=f"/invitation#{secret}", expires_at=expires_at)


def invited_user(session: Session, secret: str) -> User:
    """Whose link it is. Of two requests with one link, the second waits and is then refused."""
    user_id = session.scalar(
        select(Invitation.user_id)
        .where(Invitation.secret_hash == hash_secret(secret), Invitation.expires_at > func.now())
        .with_for_update()
    )
    if user_id is None:
        raise ForbiddenError(
            "This link has been used or has expired. Sign in, or ask an admin for a new link."
        )
    return session.get_one(User, user_id)


def accept_invitation(session: Session, secret: str, password: str) -> User:
    user = invited_user(session, secret)
    set_password(session, user, password)
    return user
