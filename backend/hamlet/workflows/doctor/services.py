"""The checks of the broker and of the sign-in provider."""

import asyncio
from collections.abc import Iterator
from typing import Any

from authlib.integrations.base_client import OAuthError

from hamlet.base.errors import NotSignedInError
from hamlet.base.settings import get_settings
from hamlet.platform.access.provider import discover, provider_failures
from hamlet.platform.jobs.broker import require_broker
from hamlet.workflows.doctor.findings import Finding, Verdict


def check_broker() -> Iterator[Finding]:
    if broker_url := get_settings().broker_url:
        require_broker(broker_url)
        yield Finding("broker", Verdict.OK, "It answers at HAMLET_BROKER_URL.")
    else:
        yield Finding("broker", Verdict.OK, "None is set, so workers take jobs from the database.")


def check_sign_in() -> Iterator[Finding]:
    if issuer := get_settings().oidc_issuer:
        yield asyncio.run(_ask_provider(issuer))
    else:
        yield Finding("sign-in", Verdict.OK, "No provider is set, so people use passwords.")


async def _ask_provider(issuer: str) -> Finding:
    try:
        with provider_failures():
            provider = await discover()
            await provider.fetch_jwk_set()
            refuses_client = await _refuses_client(provider)
    except NotSignedInError as error:
        remedy = "Check HAMLET_OIDC_ISSUER, and that this machine may reach the provider."
        return Finding("sign-in", Verdict.FAULT, f"{error} {remedy}")
    if refuses_client:
        problem = (
            "The provider refuses Hamlet as its client. Check HAMLET_OIDC_CLIENT_ID and "
            "HAMLET_OIDC_CLIENT_SECRET, which may have expired."
        )
        return Finding("sign-in", Verdict.FAULT, problem)
    own_name = str(provider.server_metadata["issuer"])
    if own_name.rstrip("/") != issuer.rstrip("/"):
        problem = f"The provider calls itself {own_name}. Set HAMLET_OIDC_ISSUER to that."
        return Finding("sign-in", Verdict.WARNING, problem)
    return Finding("sign-in", Verdict.OK, "The provider answers with its configuration and keys.")


async def _refuses_client(provider: Any) -> bool:
    """Redeem a code that cannot be valid. The error tells whether the client's secret was."""
    try:
        await provider.fetch_access_token(code="hamlet-doctor")
    except OAuthError as error:
        return error.error in ("invalid_client", "unauthorized_client")
    return False
