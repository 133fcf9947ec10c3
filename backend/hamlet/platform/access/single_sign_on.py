"""Signing in through an OpenID Connect provider: the code flow, with PKCE.

Section numbers are those of OpenID Connect Core 1.0.
"""

import hmac
from collections.abc import Mapping
from typing import Any, NamedTuple

from pydantic import BaseModel
from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.base.errors import NotSignedInError
from hamlet.base.settings import get_settings
from hamlet.platform.access.provider import discover, provider_failures
from hamlet.platform.accounts.tables import User
from hamlet.platform.accounts.users import find_user

Claims = Mapping[str, Any]


class Handshake(BaseModel):
    """What the browser keeps in a cookie while it is away at the provider."""

    state: str
    nonce: str
    code_verifier: str
    next_path: str


class Identity(NamedTuple):
    # Issuer and subject, which the provider never gives to another person.
    subject: str
    # Only a first sign-in needs the name. If there is none to trust, `why_no_name` says why.
    name: str | None
    why_no_name: str = ""


async def begin(callback_url: str, next_path: str) -> tuple[str, Handshake]:
    """Return the provider's address to send the browser to."""
    with provider_failures():
        started = await (await discover()).create_authorization_url(callback_url)
    return started["url"], Handshake(**started, next_path=next_path)


async def finish(callback_url: str, handshake: Handshake, state: str, code: str) -> Identity:
    if not hmac.compare_digest(state.encode(), handshake.state.encode()):
        raise NotSignedInError("The provider's answer is for another sign-in.")
    with provider_failures():
        provider = await discover()
        token = await provider.fetch_access_token(
            callback_url, code=code, code_verifier=handshake.code_verifier
        )
        claims = await provider.parse_id_token(token, nonce=handshake.nonce)
    if not claims:
        raise NotSignedInError("The provider sent no ID token.")
    # 3.1.3.7: whoever else a token is meant for could present it here.
    if claims["aud"] not in (provider.client_id, [provider.client_id]):
        raise NotSignedInError("The ID token is not meant for Hamlet alone. Check its audience.")
    subject = f"{claims['iss']} {claims['sub']}"
    try:
        return Identity(subject, await _name(provider, token, claims))
    except NotSignedInError as reason:
        return Identity(subject, None, str(reason))


def user_of(session: Session, identity: Identity) -> User | None:
    """The first sign-in finds a user by name; from then on only the subject counts.

    A user who has a password is never found by name, or whoever is called "admin" at the
    provider would become ours. Raises NotSignedInError for a first sign-in with no name.
    """
    user = session.scalar(select(User).filter_by(oidc_subject=identity.subject))
    if user is None:
        if identity.name is None:
            raise NotSignedInError(identity.why_no_name)
        user = find_user(session, identity.name)
        if user is None or user.oidc_subject is not None or user.password_hash is not None:
            return None
    if not user.active:
        return None
    user.oidc_subject = identity.subject
    return user


async def _name(provider: Any, token: Any, claims: Claims) -> str:
    name_claim = get_settings().oidc_username_claim
    needed = ("email", "email_verified") if name_claim == "email" else (name_claim,)
    # 5.4: in the code flow, a provider may give these claims only at its UserInfo endpoint.
    lacks_one = any(claims.get(claim) is None for claim in needed)
    if lacks_one and provider.server_metadata.get("userinfo_endpoint"):
        claims = await _user_info(provider, token, claims["sub"])
    name = claims.get(name_claim)
    if not isinstance(name, str):
        raise NotSignedInError(f"The provider gives no claim {name_claim}.")
    # Some providers write the truth value as a string.
    if name_claim == "email" and str(claims.get("email_verified")).lower() != "true":
        raise NotSignedInError("The provider does not say that it has verified the e-mail address.")
    return name


async def _user_info(provider: Any, token: Any, subject: str) -> Claims:
    with provider_failures():
        claims: Claims = await provider.userinfo(token=token)
    # 5.3.2: the access token might have been swapped for another person's.
    if claims.get("sub") != subject:
        raise NotSignedInError("The provider's UserInfo is about another person than the ID token.")
    return claims
