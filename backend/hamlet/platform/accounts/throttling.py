"""Limits on guessing passwords, which hold across all servers of one database."""

from datetime import timedelta

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from hamlet.base.errors import TooManyAttemptsError
from hamlet.platform.accounts.hashing import hash_secret
from hamlet.platform.accounts.tables import PasswordAttempt
from hamlet.platform.database.locks import Lock

PERIOD = timedelta(minutes=15)
MOST_FOR_A_NAME = 10
# A whole hospital may share one address.
MOST_FROM_AN_ADDRESS = 100


def count_attempt(session: Session, name: str, address: str) -> None:
    """Count an attempt as failed until `forgive` is called, or refuse it.

    This commits, so that the attempt still counts when the request fails, and so that guesses
    sent all at once count before any of them is checked.
    """
    session.execute(select(func.pg_advisory_xact_lock(Lock.PASSWORD_ATTEMPTS, 0)))
    session.execute(delete(PasswordAttempt).where(PasswordAttempt.created_at < func.now() - PERIOD))
    for_name, from_address = session.execute(
        select(
            func.count().filter(PasswordAttempt.name_hash == _hash_name(name)),
            func.count().filter(PasswordAttempt.address == address),
        )
    ).one()
    if for_name >= MOST_FOR_A_NAME or from_address >= MOST_FROM_AN_ADDRESS:
        raise TooManyAttemptsError(
            f"There have been too many wrong passwords. Wait {PERIOD.seconds // 60} minutes, "
            "or ask an admin for a new password."
        )
    session.add(PasswordAttempt(name_hash=_hash_name(name), address=address))
    session.commit()


def forgive(session: Session, name: str) -> None:
    session.execute(delete(PasswordAttempt).where(PasswordAttempt.name_hash == _hash_name(name)))


def _hash_name(name: str) -> str:
    """People do type their password into the name's field."""
    return hash_secret(name.casefold())
