"""Talking to the OpenID Connect provider. Authlib does the work; this adds what it leaves out."""

from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any
from urllib.parse import quote_plus

import httpx2
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.starlette_client import OAuth
from joserfc.errors import JoseError

from hamlet.base.errors import NotSignedInError
from hamlet.base.settings import get_settings

_TIMEOUT_SECONDS = 5
_NEEDED = ("issuer", "authorization_endpoint", "token_endpoint", "jwks_uri")
_ALGORITHMS = "id_token_signing_alg_values_supported"


async def discover() -> Any:
    """Authlib's client, with the provider's metadata. Call it within `provider_failures`."""
    settings = get_settings()
    if not settings.oidc_issuer:
        raise NotSignedInError("Single sign-on is not set up.")
    secret = settings.oidc_client_secret and settings.oidc_client_secret.get_secret_value()
    client = _client(settings.oidc_issuer, settings.oidc_client_id, secret)
    metadata = await client.load_server_metadata()
    if missing := [name for name in _NEEDED if not metadata.get(name)]:
        _client.cache_clear()
        raise NotSignedInError(f"The provider's configuration names no {missing[0]}.")
    # A provider may offer unsigned tokens to its other clients.
    metadata[_ALGORITHMS] = [name for name in metadata.get(_ALGORITHMS, []) if name != "none"]
    methods = metadata.get("token_endpoint_auth_methods_supported", [])
    if secret and "client_secret_post" in methods and "client_secret_basic" not in methods:
        client.client_kwargs["token_endpoint_auth_method"] = "client_secret_post"
    return client


@contextmanager
def provider_failures() -> Iterator[None]:
    """Turn all that a provider can do wrong into a NotSignedInError that holds no secret."""
    try:
        yield
    except httpx2.TimeoutException as error:
        raise NotSignedInError(
            f"The provider did not answer within {_TIMEOUT_SECONDS} seconds."
        ) from error
    except httpx2.HTTPStatusError as error:
        path, status = error.request.url.path, error.response.status_code
        raise NotSignedInError(f"The provider answered {status} for {path}.") from error
    except httpx2.HTTPError as error:
        raise NotSignedInError(f"Cannot reach the provider: {error}.") from error
    except (AuthlibBaseError, JoseError) as error:
        raise NotSignedInError(f"The provider's answer was refused: {error.error}.") from error
    except (httpx2.InvalidURL, ValueError, TypeError, KeyError) as error:
        raise NotSignedInError("The provider's answer is not one of OpenID Connect.") from error


@cache
def _client(issuer: str, client_id: str, client_secret: str | None) -> Any:
    """Cached, since it holds the provider's metadata and keys."""
    return OAuth().register(
        "provider",
        client_id=client_id,
        client_secret=client_secret,
        client_auth_methods=[("client_secret_basic", _add_basic_authentication)],
        server_metadata_url=f"{issuer.rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={
            "scope": "openid profile email",
            "code_challenge_method": "S256",
            "timeout": _TIMEOUT_SECONDS,
        },
    )


def _add_basic_authentication(
    client: Any, _method: str, uri: str, headers: dict[str, str], body: bytes
) -> tuple[str, dict[str, str], bytes]:
    """RFC 6749, section 2.3.1, has both parts form-encoded. Authlib sends a + as it is."""
    credentials = f"{quote_plus(client.client_id)}:{quote_plus(client.client_secret)}"
    headers["Authorization"] = f"Basic {b64encode(credentials.encode()).decode()}"
    return uri, headers, body
