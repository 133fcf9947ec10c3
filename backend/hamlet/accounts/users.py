"""Creating and changing users."""

from sqlalchemy import delete, exists, func, select
from sqlalchemy.orm import Session

from hamlet.accounts.hashing import hash_password, password_matches
from hamlet.accounts.tables import Role, SignIn, User
from hamlet.database.locks import Lock
from hamlet.errors import ConflictError, InvalidInputError, NotFoundError
from hamlet.names import check_name


def find_user(session: Session, name: str) -> User | None:
    return session.scalar(select(User).where(func.lower(User.name) == func.lower(name)))


def get_user(session: Session, name: str) -> User:
    user = find_user(session, name)
    if user is None:
        raise NotFoundError(f"There is no user {name!r}. Check the name, or add the user first.")
    return user


def list_users(session: Session) -> list[User]:
    return list(session.scalars(select(User).order_by(func.lower(User.name))))


def create_user(session: Session, name: str, role: Role, password: str) -> User:
    check_name("user", name)
    if find_user(session, name):
        raise ConflictError(f"There is already a user {name!r}. Choose another name.")
    user = User(name=name, role=role, password_hash=hash_password(password))
    session.add(user)
    session.flush()
    return user


def set_password(session: Session, user: User, password: str) -> None:
    """Whoever knew the old password is signed out."""
    user.password_hash = hash_password(password)
    session.execute(delete(SignIn).where(SignIn.user_id == user.id))


def change_own_password(session: Session, user: User, current: str, new: str) -> None:
    if not password_matches(current, user.password_hash):
        raise InvalidInputError("The current password is wrong. Type it again.")
    set_password(session, user, new)


def change_access(
    session: Session, user: User, *, role: Role | None = None, active: bool | None = None
) -> None:
    lock_admins(session)
    had_admin = has_admin(session)
    user.role = user.role if role is None else role
    user.active = user.active if active is None else active
    if had_admin and not has_admin(session):
        raise ConflictError(f"{user.name} is the only admin. Make someone else an admin first.")


def has_admin(session: Session) -> bool:
    return bool(session.scalar(select(exists().where(User.role == Role.ADMIN, User.active))))


def lock_admins(session: Session) -> None:
    session.execute(select(func.pg_advisory_xact_lock(Lock.ADMINS, 0)))
