"""API tokens, with which a program acts as a user."""

from sqlalchemy import Select, bindparam, func, select
from sqlalchemy.orm import Session

from hamlet.base.errors import NotFoundError, NotSignedInError
from hamlet.platform.access.permissions import Action, may
from hamlet.platform.accounts.hashing import hash_secret, new_secret
from hamlet.platform.accounts.tables import ApiToken, User

# Lets people and secret scanners recognise a token, and keeps it from starting with a dash.
_PREFIX = "hamlet_"
_HOLDER = (
    select(User)
    .join(ApiToken)
    .where(ApiToken.secret_hash == bindparam("hash"), ApiToken.revoked_at.is_(None), User.active)
)


def create_token(session: Session, user: User, note: str = "") -> tuple[ApiToken, str]:
    """Return the token's row and its secret, which cannot be had again."""
    secret = _PREFIX + new_secret()
    token = ApiToken(secret_hash=hash_secret(secret), user=user, note=note)
    session.add(token)
    session.flush()
    return token, secret


def list_tokens(session: Session, asker: User | None) -> list[ApiToken]:
    """`asker` is None on the command line, where every token is in reach."""
    return list(session.scalars(_in_reach(asker).order_by(ApiToken.id)))


def revoke_token(session: Session, token_id: int, asker: User | None) -> None:
    token = session.scalar(_in_reach(asker).where(ApiToken.id == token_id))
    if token is None:
        raise NotFoundError(f"There is no token {token_id}. List the tokens to see their ids.")
    token.revoked_at = func.now()


def token_user(session: Session, secret: str) -> User:
    user = session.scalar(_HOLDER, {"hash": hash_secret(secret)})
    if user is None:
        raise NotSignedInError("This token is unknown or revoked. Create a new one.")
    return user


def _in_reach(asker: User | None) -> Select[ApiToken]:
    tokens = select(ApiToken).where(ApiToken.revoked_at.is_(None))
    if asker is None or may(asker, Action.MANAGE):
        return tokens
    return tokens.where(ApiToken.user_id == asker.id)
