"""The one-time link that creates the first admin, so that there is no default password."""

from datetime import timedelta

from sqlalchemy import delete, exists, func, select
from sqlalchemy.orm import Session

from hamlet.base.errors import ForbiddenError
from hamlet.platform.accounts.hashing import hash_secret, new_secret
from hamlet.platform.accounts.tables import Role, SetupLink, User
from hamlet.platform.accounts.users import create_user, has_admin, lock_admins

LIFETIME = timedelta(hours=24)


def create_setup_secret(session: Session) -> str | None:
    """Return the secret of a new link, or None if there is an admin already."""
    if has_admin(session):
        return None
    secret = new_secret()
    session.add(SetupLink(secret_hash=hash_secret(secret), expires_at=func.now() + LIFETIME))
    return secret


def create_first_admin(session: Session, secret: str, name: str, password: str) -> User:
    lock_admins(session)
    valid = exists().where(
        SetupLink.secret_hash == hash_secret(secret), SetupLink.expires_at > func.now()
    )
    if has_admin(session) or not session.scalar(select(valid)):
        raise ForbiddenError(
            "This link has been used or has expired. Sign in, or, if there is no admin yet, "
            "start `hamlet serve` again for a new link."
        )
    session.execute(delete(SetupLink))
    return create_user(session, name, Role.ADMIN, password)
