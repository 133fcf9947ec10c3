"""Users and their credentials. Secrets are stored only as hashes."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import ForeignKey, Index, func, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from hamlet.platform.database.base import Base, CreatedAt, Id


class Role(StrEnum):
    ADMIN = "admin"
    EXPERT = "expert"
    READER = "reader"


class User(Base):
    __tablename__ = "users"
    __table_args__ = (Index("users_lower_name_key", text("lower(name)"), unique=True),)

    id: Mapped[Id]
    name: Mapped[str]
    role: Mapped[Role]
    # Null for a user who signs in through the OpenID Connect provider.
    password_hash: Mapped[str | None]
    oidc_subject: Mapped[str | None] = mapped_column(unique=True)
    active: Mapped[bool] = mapped_column(default=True)
    # The page's display settings; the server only keeps them.
    preferences: Mapped[dict[str, Any]] = mapped_column(default=dict)
    created_at: Mapped[CreatedAt]


class SignIn(Base):
    """One signed-in browser."""

    __tablename__ = "sign_ins"

    secret_hash: Mapped[str] = mapped_column(primary_key=True)
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    expires_at: Mapped[datetime]
    used_at: Mapped[datetime] = mapped_column(server_default=func.now())


class PasswordAttempt(Base):
    """A recent password that was wrong, or is still being checked."""

    __tablename__ = "password_attempts"

    id: Mapped[Id]
    name_hash: Mapped[str]
    address: Mapped[str]
    created_at: Mapped[CreatedAt]


class ApiToken(Base):
    __tablename__ = "api_tokens"

    id: Mapped[Id]
    secret_hash: Mapped[str] = mapped_column(unique=True)
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    note: Mapped[str]
    created_at: Mapped[CreatedAt]
    revoked_at: Mapped[datetime | None]

    user: Mapped[User] = relationship(lazy="joined")


class SetupLink(Base):
    """A link that creates the first admin, and works only while there is none."""

    __tablename__ = "setup_links"

    secret_hash: Mapped[str] = mapped_column(primary_key=True)
    expires_at: Mapped[datetime]


class Invitation(Base):
    """A link by which a user chooses their password. Any change of the password ends it."""

    __tablename__ = "invitations"

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), primary_key=True)
    secret_hash: Mapped[str] = mapped_column(unique=True)
    expires_at: Mapped[datetime]
