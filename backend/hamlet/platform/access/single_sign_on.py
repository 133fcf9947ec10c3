"""Signing in through an OpenID Connect provider: the code flow, with PKCE."""

import hmac
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import httpx2
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.starlette_client import OAuth
from joserfc.errors import JoseError
from pydantic import BaseModel
from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.base.errors import NotSignedInError
from hamlet.base.settings import get_settings
from hamlet.platform.accounts.tables import User
from hamlet.platform.accounts.users import find_user


class Handshake(BaseModel):
    """What the browser keeps in a cookie while it is away at the provider."""

    state: str
    nonce: str
    code_verifier: str
    next_path: str


class Identity(NamedTuple):
    # Issuer and subject, which the provider never gives to another person.
    subject: str
    name: str


async def begin(callback_url: str, next_path: str) -> tuple[str, Handshake]:
    """Return the provider's address to send the browser to."""
    with _provider_failures():
        started = await _provider().create_authorization_url(callback_url)
    return started["url"], Handshake(**started, next_path=next_path)


async def finish(callback_url: str, handshake: Handshake, state: str, code: str) -> Identity:
    if not hmac.compare_digest(state.encode(), handshake.state.encode()):
        raise NotSignedInError("The provider's answer is for another sign-in.")
    with _provider_failures():
        provider = _provider()
        token = await provider.fetch_access_token(
            callback_url, code=code, code_verifier=handshake.code_verifier
        )
        claims = await provider.parse_id_token(token, nonce=handshake.nonce)
    name_claim = get_settings().oidc_username_claim
    if not claims or not isinstance(claims.get(name_claim), str):
        raise NotSignedInError(f"The provider's ID token has no claim {name_claim}.")
    if name_claim == "email" and claims.get("email_verified") is False:
        raise NotSignedInError("The provider has not verified this e-mail address.")
    return Identity(f"{claims['iss']} {claims['sub']}", claims[name_claim])


def user_of(session: Session, identity: Identity) -> User | None:
    """The first sign-in finds a user by name; from then on only the subject counts.

    A user who has a password is never found by name, or whoever is called "admin" at the
    provider would become ours.
    """
    user = session.scalar(select(User).filter_by(oidc_subject=identity.subject))
    if user is None:
        user = find_user(session, identity.name)
        if user is None or user.oidc_subject is not None or user.password_hash is not None:
            return None
    if not user.active:
        return None
    user.oidc_subject = identity.subject
    return user


def _provider() -> Any:
    settings = get_settings()
    if not settings.oidc_issuer:
        raise NotSignedInError("Single sign-on is not set up.")
    secret = settings.oidc_client_secret
    return _client(
        settings.oidc_issuer, settings.oidc_client_id, secret.get_secret_value() if secret else None
    )


@cache
def _client(issuer: str, client_id: str, client_secret: str | None) -> Any:
    """Cached, since it holds the provider's metadata and keys."""
    return OAuth().register(
        "provider",
        client_id=client_id,
        client_secret=client_secret,
        server_metadata_url=f"{issuer.rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={"scope": "openid profile email", "code_challenge_method": "S256"},
    )


@contextmanager
def _provider_failures() -> Iterator[None]:
    try:
        yield
    except (AuthlibBaseError, JoseError, httpx2.HTTPError, ValueError) as error:
        raise NotSignedInError(f"The provider failed: {type(error).__name__}: {error}") from error
