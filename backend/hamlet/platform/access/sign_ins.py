"""Browsers' sign-ins, each known by the secret in its cookie."""

from datetime import timedelta

from sqlalchemy import Interval, bindparam, delete, func, select, update
from sqlalchemy.orm import Session

from hamlet.base.errors import NotSignedInError
from hamlet.platform.accounts import throttling
from hamlet.platform.accounts.hashing import hash_secret, new_secret, password_matches
from hamlet.platform.accounts.tables import SignIn, User
from hamlet.platform.accounts.users import find_user
from hamlet.platform.audit.recording import Actor, record
from hamlet.platform.audit.tables import AuditKind

LIFETIME = timedelta(hours=12)
# Noting every request would make each one a write.
_NOTE_USE_AFTER = timedelta(seconds=20)

_THIS = SignIn.secret_hash == bindparam("hash")
_SIGNED_IN = (
    select(User, SignIn.used_at < func.now() - _NOTE_USE_AFTER)
    .join(SignIn)
    .where(_THIS, User.active, SignIn.expires_at > func.now())
    .where(SignIn.used_at > func.now() - bindparam("idle", type_=Interval))
)
# One browser's requests run side by side, and must not wait for each other here.
_UNLOCKED = select(SignIn.secret_hash).where(_THIS).with_for_update(skip_locked=True)
_NOTE_USE = update(SignIn).where(SignIn.secret_hash.in_(_UNLOCKED)).values(used_at=func.now())


def check_password(session: Session, name: str, password: str, address: str) -> User | None:
    """Return the active user who has this name and password. A failure is committed to the log."""
    throttling.count_attempt(session, name, address)
    user = find_user(session, name)
    matches = password_matches(password, user.password_hash if user else None)
    if user and matches and user.active:
        throttling.forgive(session, name)
        return user
    record(
        session, Actor(user.name if user else None, address), AuditKind.SIGN_IN, "wrong_password"
    )
    session.commit()
    return None


def sign_in(session: Session, user: User) -> str:
    """Return the secret for the cookie."""
    session.execute(delete(SignIn).where(SignIn.expires_at < func.now()))
    secret = new_secret()
    session.add(
        SignIn(secret_hash=hash_secret(secret), user_id=user.id, expires_at=func.now() + LIFETIME)
    )
    return secret


def sign_out(session: Session, secret: str) -> None:
    session.execute(delete(SignIn).where(SignIn.secret_hash == hash_secret(secret)))


def signed_in_user(session: Session, secret: str, longest_idle: timedelta, attended: bool) -> User:
    """Only a request that has someone at the screen puts off the idle expiry."""
    this = {"hash": hash_secret(secret)}
    found = session.execute(_SIGNED_IN, this | {"idle": longest_idle}).one_or_none()
    if found is None:
        raise NotSignedInError("Your sign-in has ended. Sign in again.")
    user, note_use = found
    if note_use and attended:
        session.connection().execute(_NOTE_USE, this)
    return user


def csrf_token(secret: str) -> str:
    """Another site can make the browser send the cookie, but cannot work this out from it."""
    return hash_secret(f"csrf:{secret}")
