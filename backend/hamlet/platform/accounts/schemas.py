"""Users, sign-ins and tokens as the API takes and shows them."""

from datetime import datetime
from typing import Any, Self

from pydantic import Field

from hamlet.base.schema import Input, Schema
from hamlet.platform.accounts.tables import ApiToken, Role


class Credentials(Input):
    username: str
    password: str


class FirstAdmin(Credentials):
    secret: str


class SignInMethods(Schema):
    single_sign_on: bool


class PasswordChange(Input):
    current_password: str
    new_password: str


class UserOut(Schema):
    id: int
    name: str
    role: Role
    active: bool


class UserWithProjects(UserOut):
    projects: list[str]
    invited_until: datetime | None = Field(description="Set while they have an unused link.")


class SessionOut(Schema):
    user: UserOut
    csrf_token: str | None = Field(
        description="Goes in `X-CSRF-Token` when a request with the cookie changes something."
    )
    preferences: dict[str, Any]


class NewUser(Input):
    name: str
    role: Role
    password: str | None = Field(description="Null for a user who signs in by single sign-on.")
    projects: list[str] = Field(default_factory=list)


class NewInvitation(Input):
    name: str
    role: Role
    projects: list[str] = Field(default_factory=list)


class InvitationOut(Schema):
    user: str
    path: str = Field(description="The link without the server's address. Shown this once.")
    expires_at: datetime


class InvitationSecret(Input):
    secret: str = Field(description='What follows "#" in the link.')


class Acceptance(InvitationSecret):
    password: str


class UserChange(Input):
    role: Role | None = None
    active: bool | None = None
    password: str | None = None
    projects: list[str] | None = None


class NewToken(Input):
    note: str = Field(default="", max_length=200, description="What the token is for.")
    user: str | None = Field(
        default=None, description="Admins may name a user other than themselves."
    )


class TokenOut(Schema):
    id: int
    user: str
    note: str
    created_at: datetime

    @classmethod
    def of(cls, token: ApiToken, /, **more: str) -> Self:
        return cls(
            id=token.id, user=token.user.name, note=token.note, created_at=token.created_at, **more
        )


class CreatedToken(TokenOut):
    token: str = Field(description="Shown this once.")
