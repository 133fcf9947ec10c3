"""Celery, which tells workers the id of a new job when HAMLET_BROKER_URL is set."""

import logging
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING

from hamlet.base.errors import HamletError
from hamlet.base.settings import get_settings
from hamlet.platform.jobs.tables import Queue

if TYPE_CHECKING:
    from celery import Celery
    from kombu import Connection

TASK_NAME = "hamlet.run_job"

# To connect, and then for each reply. A frozen Redis accepts connections and never replies.
_TIMEOUT_SECONDS = 2
# Left to itself, Celery accepts any certificate. Options in the URL's query replace these.
_VERIFIED_TLS = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}

logger = logging.getLogger(__name__)


class BrokerError(HamletError):
    """The broker cannot be used. The message holds no password."""


@cache
def celery_app(broker_url: str) -> "Celery":
    from celery import Celery

    app = Celery("hamlet", broker=broker_url, set_as_current=False)
    # Messages are acknowledged on arrival. A late acknowledgement would have Redis redeliver a
    # job that outlasts the visibility timeout, and the jobs table brings back lost work anyway.
    app.conf.update(
        task_ignore_result=True,
        task_publish_retry=False,
        broker_use_ssl=_VERIFIED_TLS if broker_url.lower().startswith("rediss:") else None,
        broker_transport_options={
            "socket_connect_timeout": _TIMEOUT_SECONDS,
            "socket_timeout": _TIMEOUT_SECONDS,
            "socket_keepalive": True,
        },
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        # Or a busy worker would hold the next job back from an idle one.
        worker_prefetch_multiplier=1,
        worker_disable_prefetch=True,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
    )
    try:
        app.connection_for_write().get_transport_cls()
    except (ValueError, KeyError, TypeError, ImportError):
        # The parser's own message may quote a part of the password.
        raise BrokerError(
            "HAMLET_BROKER_URL is no broker's URL. Write it as redis://:PASSWORD@HOST:PORT/0, "
            "with any / # ? or @ in the password percent-encoded."
        ) from None
    return app


def broker_queue(queue: Queue) -> str:
    return f"hamlet.{queue}"


def require_broker(broker_url: str) -> None:
    """Raises BrokerError, within seconds, unless the broker answers."""
    with _connected(broker_url):
        pass


def deliver(job_id: int, queue: Queue) -> None:
    """Send the id if there is a broker. A lost message only delays the job."""
    broker_url = get_settings().broker_url
    if broker_url is None:
        return
    try:
        with _connected(broker_url) as connection:
            celery_app(broker_url).send_task(
                TASK_NAME, args=[job_id], queue=broker_queue(queue), connection=connection
            )
    except BrokerError as error:
        logger.warning("Job %d waits until the broker is back. %s", job_id, error)


@contextmanager
def _connected(broker_url: str) -> Iterator["Connection"]:
    from kombu.exceptions import KombuError

    app = celery_app(broker_url)
    connection = app.connection_for_write(transport_options={"max_retries": 0})
    failures = (KombuError, ValueError, *connection.connection_errors, *connection.channel_errors)
    try:
        with connection:
            connection.ensure_connection(max_retries=0)
            yield connection
    except failures as error:
        cause = str(error).partition("\n")[0].rstrip(".")
        remedy = "Check that Redis is running and that HAMLET_BROKER_URL is right."
        if "CERTIFICATE_VERIFY_FAILED" in cause:
            remedy = (
                "Use the host name that its certificate has. For an authority of your own, add "
                "?ssl_ca_certs=FILE to HAMLET_BROKER_URL."
            )
        raise BrokerError(f"Cannot reach the broker: {cause}. {remedy}") from error
