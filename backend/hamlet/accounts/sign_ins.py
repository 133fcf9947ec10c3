"""Browsers' sign-ins, each known by the secret in its cookie."""

from datetime import timedelta

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from hamlet.accounts.hashing import hash_secret, new_secret, password_matches
from hamlet.accounts.tables import SignIn, User
from hamlet.accounts.users import find_user
from hamlet.errors import NotSignedInError

LIFETIME = timedelta(hours=12)


def check_password(session: Session, name: str, password: str) -> User:
    user = find_user(session, name)
    matches = password_matches(password, user.password_hash if user else None)
    if not (user and matches and user.active):
        raise NotSignedInError("The username or password is wrong. Try again, or ask an admin.")
    return user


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


def signed_in_user(session: Session, secret: str) -> User:
    user = session.scalar(
        select(User)
        .join(SignIn)
        .where(SignIn.secret_hash == hash_secret(secret), SignIn.expires_at > func.now())
        .where(User.active)
    )
    if user is None:
        raise NotSignedInError("Your sign-in has ended. Sign in again.")
    return user


def csrf_token(secret: str) -> str:
    """Another site can make the browser send the cookie, but cannot work this out from it."""
    return hash_secret(f"csrf:{secret}")
