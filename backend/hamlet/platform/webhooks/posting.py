"""One attempt to hand a message to its receiver."""

import asyncio
import ssl
import time
from importlib.metadata import version
from typing import NamedTuple

import httpx2
from anyio.from_thread import start_blocking_portal

from hamlet.base.errors import InvalidInputError
from hamlet.platform.webhooks.hosts import allowed_url
from hamlet.platform.webhooks.signing import signed_headers
from hamlet.platform.webhooks.tables import Delivery

# For the whole exchange, so that a receiver which answers a byte at a time cannot hold us.
TIMEOUT_SECONDS = 15


class Outcome(NamedTuple):
    # None if the message was delivered.
    error: str | None
    status: int | None = None
    # How long the receiver asked us to stay away.
    retry_after_seconds: int = 0


def post_all(deliveries: list[Delivery]) -> list[Outcome]:
    """All at once, so that a slow receiver holds up no other."""

    async def post_together() -> list[Outcome]:
        async with httpx2.AsyncClient(
            # A redirect or a proxy would take the message to a host that nobody has allowed.
            follow_redirects=False,
            trust_env=False,
            verify=ssl.create_default_context(),
            timeout=None,
            headers={
                "Content-Type": "application/json",
                "User-Agent": f"Hamlet/{version('hamlet')}",
            },
        ) as client:
            return await asyncio.gather(*(_post(client, delivery) for delivery in deliveries))

    # In a thread of its own, since the caller's may be running an event loop already.
    with start_blocking_portal() as portal:
        return portal.call(post_together)


async def _post(client: httpx2.AsyncClient, delivery: Delivery) -> Outcome:
    webhook, body = delivery.webhook, delivery.body
    headers = signed_headers(webhook.secret, delivery.message_id, int(time.time()), body)
    try:
        # The operator may have changed the setting since the webhook was added.
        url = allowed_url(webhook.url)
        async with (
            asyncio.timeout(TIMEOUT_SECONDS),
            # The answer's body is never read: it might be endless, or not meant for an admin.
            client.stream("POST", url, content=body, headers=headers) as response,
        ):
            return _judge(response)
    except InvalidInputError as error:
        return Outcome(str(error))
    except TimeoutError:
        return Outcome(f"The receiver did not answer within {TIMEOUT_SECONDS} seconds.")
    except httpx2.ConnectError as error:
        if "CERTIFICATE_VERIFY_FAILED" in str(error):
            return Outcome("The receiver's certificate is not trusted, or is for another host.")
        return Outcome("No connection could be made. Check the address, and that it listens.")
    except (httpx2.HTTPError, httpx2.InvalidURL, OSError):
        return Outcome("The receiver broke the connection off, or does not speak HTTP.")


def _judge(response: httpx2.Response) -> Outcome:
    status = response.status_code
    if response.is_success:
        return Outcome(None, status)
    if 300 <= status < 400:
        return Outcome(f"The receiver answered {status}. Redirects are not followed.", status)
    wait = response.headers.get("Retry-After", "")
    seconds = int(wait) if wait.isdecimal() and len(wait) < 10 else 0
    return Outcome(f"The receiver answered {status}.", status, seconds)
