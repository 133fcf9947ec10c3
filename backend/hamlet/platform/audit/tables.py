"""The audit log. The database refuses to change or delete an entry."""

from enum import StrEnum

from sqlalchemy import Index
from sqlalchemy.orm import Mapped, mapped_column

from hamlet.platform.database.base import Base, CreatedAt, Id


class AuditKind(StrEnum):
    SIGN_IN = "sign-in"
    VIEW = "view"
    EXPORT = "export"
    ADMIN = "admin"


class AuditEntry(Base):
    """Holds names rather than foreign keys, so that it outlasts what it speaks of."""

    __tablename__ = "audit_entries"
    __table_args__ = (
        Index(None, "repeat_key", unique=True, postgresql_where="repeat_key IS NOT NULL"),
        Index(None, "patient_hash", postgresql_where="patient_hash IS NOT NULL"),
        Index(None, "kind", "id"),
    )

    id: Mapped[Id]
    created_at: Mapped[CreatedAt]
    kind: Mapped[AuditKind]
    # The operation, by its name in the OpenAPI document where it has one.
    act: Mapped[str]
    # Null for a command, and for a failed sign-in under an unknown name.
    user: Mapped[str | None]
    # The client's address, or for a command the account that ran it.
    origin: Mapped[str]
    project: Mapped[str | None]
    # No code is kept, since erasing a patient must remove it. The id gives the code for as long
    # as the patient exists, and a keyed hash lets someone who knows the code search.
    patient_id: Mapped[int | None]
    patient_hash: Mapped[str | None]
    detail: Mapped[str]
    # Views that share this are logged once.
    repeat_key: Mapped[str | None]


class AuditKey(Base):
    """Its one row, made at first use, keys the hashes of patients' codes."""

    __tablename__ = "audit_key"

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    secret: Mapped[bytes]
