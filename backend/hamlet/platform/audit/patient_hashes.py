"""The keyed hashes by which the audit log finds a patient without keeping their code.

A plain hash would give the code away to anyone with a list of record numbers.
"""

import hashlib
import hmac
import secrets

from sqlalchemy import select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from hamlet.base.settings import get_settings
from hamlet.platform.audit.tables import AuditKey

_KEY = select(AuditKey.secret)


def patient_hashes(session: Session, code: str) -> list[str]:
    """Every hash that an entry for this code can have. New entries take the last.

    The first is keyed with the database's own key. With `HAMLET_AUDIT_KEY` there is a second,
    which a copy of the database is not enough to test a guess against.
    """
    # The plain hash comes first because it is all that 0.1.0 kept.
    hashes = [_keyed(_stored_key(session), hashlib.sha256(code.encode()).hexdigest())]
    if outside_key := get_settings().audit_key:
        hashes.append(_keyed(outside_key.get_secret_value().encode(), hashes[0]))
    return hashes


def _keyed(key: bytes, text: str) -> str:
    return hmac.digest(key, text.encode(), "sha256").hex()


def _stored_key(session: Session) -> bytes:
    if key := session.scalar(_KEY):
        return key
    new = insert(AuditKey).values(id=1, secret=secrets.token_bytes(32))
    session.execute(new.on_conflict_do_nothing())
    return session.scalars(_KEY).one()
