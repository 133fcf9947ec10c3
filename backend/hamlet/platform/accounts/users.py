"""Creating and changing users."""

from datetime import datetime

from sqlalchemy import delete, desc, exists, func, select, update
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError, InvalidInputError, NotFoundError
from hamlet.base.names import check_name
from hamlet.base.settings import get_settings
from hamlet.platform.accounts import throttling
from hamlet.platform.accounts.hashing import hash_password
from hamlet.platform.accounts.tables import ApiToken, Invitation, Role, SignIn, User
from hamlet.platform.database.locks import Lock
from hamlet.platform.database.text import equals_text


def find_user(session: Session, name: str) -> User | None:
    """Case does not matter, except between two such as Émile and émile, which 0.1.0 allowed."""
    namesakes = select(User).where(equals_text(User.name, name))
    closest = (User.name == name, func.lower(User.name) == func.lower(name))
    return session.scalar(namesakes.order_by(*map(desc, closest), User.id).limit(1))


def get_user(session: Session, name: str) -> User:
    user = find_user(session, name)
    if user is None:
        raise NotFoundError(f"There is no user {name!r}. Check the name, or add the user first.")
    return user


def list_users(session: Session) -> list[User]:
    return list(session.scalars(select(User).order_by(func.lower(User.name))))


def create_user(session: Session, name: str, role: Role, password: str | None) -> User:
    """With no password, the user signs in through the OpenID Connect provider."""
    check_name("user", name)
    # The unique index would let two names through that differ in the case of a letter like é.
    session.execute(select(func.pg_advisory_xact_lock(Lock.USER_NAMES, 0)))
    if find_user(session, name):
        raise ConflictError(f"There is already a user {name!r}. Choose another name.")
    if password is None and get_settings().oidc_issuer is None:
        raise InvalidInputError(
            "A user with no password needs single sign-on. Give one, or set HAMLET_OIDC_ISSUER."
        )
    user = User(
        name=name, role=role, password_hash=None if password is None else hash_password(password)
    )
    session.add(user)
    session.flush()
    return user


def set_password(session: Session, user: User, password: str) -> None:
    """Whoever knew the old password is signed out, and a lock-out or an invitation ends."""
    user.password_hash = hash_password(password)
    throttling.forgive(session, user.name)
    _end_sign_ins_and_invitation(session, user)


def change_access(
    session: Session, user: User, *, role: Role | None = None, active: bool | None = None
) -> None:
    """Deactivation ends the user's sign-ins, invitation and tokens for good."""
    lock_admins(session)
    had_admin = has_admin(session)
    user.role = user.role if role is None else role
    user.active = user.active if active is None else active
    if had_admin and not has_admin(session):
        raise ConflictError(f"{user.name} is the only admin. Make someone else an admin first.")
    if not user.active:
        _end_sign_ins_and_invitation(session, user)
        in_force = update(ApiToken).filter_by(user_id=user.id, revoked_at=None)
        session.execute(in_force.values(revoked_at=func.now()))


def invited_until(session: Session) -> dict[int, datetime]:
    """When each unused invitation expires, or has expired, by its user's id."""
    return {row.user_id: row.expires_at for row in session.scalars(select(Invitation))}


def has_admin(session: Session) -> bool:
    return bool(session.scalar(select(exists().where(User.role == Role.ADMIN, User.active))))


def lock_admins(session: Session) -> None:
    session.execute(select(func.pg_advisory_xact_lock(Lock.ADMINS, 0)))


def _end_sign_ins_and_invitation(session: Session, user: User) -> None:
    for table in (SignIn, Invitation):
        session.execute(delete(table).filter_by(user_id=user.id))
