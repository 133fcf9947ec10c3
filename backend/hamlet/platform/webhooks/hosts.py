"""Where a webhook may lead. The operator decides that, and not an admin in the page."""

from typing import TYPE_CHECKING

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import quoted
from hamlet.base.settings import get_settings

if TYPE_CHECKING:
    from httpx2 import URL

_DEFAULT_PORTS = {"http": 80, "https": 443}


def allowed_hosts() -> list[str]:
    """Each is a host, which allows all its ports, or `host:port`."""
    return [host for host in get_settings().webhook_hosts.split(",") if host]


def allowed_url(text: str) -> "URL":
    """Parse `text` as the sender does, and refuse it unless its host is allowed.

    It looks up no name and makes no connection.
    """
    from httpx2 import URL, InvalidURL

    malformed = InvalidInputError(
        "That is no webhook's address. Write it as https://HOST/PATH, with no user or password."
    )
    try:
        url = URL(text)
    except (InvalidURL, ValueError):
        raise malformed from None
    if url.scheme not in _DEFAULT_PORTS or not url.raw_host or url.userinfo:
        raise malformed
    port = _DEFAULT_PORTS[url.scheme] if url.port is None else url.port
    if not 0 < port < 2**16:
        raise malformed
    host = url.raw_host.decode().lower()
    host = f"[{host}]" if ":" in host else host
    if {host, f"{host}:{port}"}.isdisjoint(allowed_hosts()):
        raise InvalidInputError(
            f"Webhooks may not go to {quoted(f'{host}:{port}')}. Whoever runs the server can "
            "allow that in HAMLET_WEBHOOK_HOSTS."
        )
    return url
