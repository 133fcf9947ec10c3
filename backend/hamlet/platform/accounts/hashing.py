"""Passwords and random secrets, neither of which is ever stored as it is."""

import hashlib
import secrets
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from hamlet.base.errors import InvalidInputError

SHORTEST_PASSWORD = 8
LONGEST_PASSWORD = 1024

_hasher = PasswordHasher()


def hash_password(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise InvalidInputError(
            f"The password has {len(password)} characters. "
            f"Choose one with {SHORTEST_PASSWORD} to {LONGEST_PASSWORD:,}."
        )
    return _hasher.hash(password)


def password_matches(password: str, password_hash: str | None) -> bool:
    """Take as long for an unknown user (no hash) as for a known one."""
    try:
        return _hasher.verify(password_hash or _hash_of_nothing_known(), password)
    except VerificationError:
        return False


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def hash_secret(secret: str) -> str:
    """A fast hash is enough for 256 random bits, and lets the row be found by its hash."""
    return hashlib.sha256(secret.encode()).hexdigest()


@cache
def _hash_of_nothing_known() -> str:
    return _hasher.hash(new_secret())
