"""Celery, which tells workers the id of a new job when HAMLET_BROKER_URL is set."""

import logging
from functools import cache
from typing import TYPE_CHECKING

from hamlet.base.settings import get_settings
from hamlet.platform.jobs.tables import Queue

if TYPE_CHECKING:
    from celery import Celery

TASK_NAME = "hamlet.run_job"

logger = logging.getLogger(__name__)


@cache
def celery_app(broker_url: str) -> "Celery":
    from celery import Celery

    app = Celery("hamlet", broker=broker_url, set_as_current=False)
    # Messages are acknowledged on arrival. A late acknowledgement would have Redis redeliver a
    # job that outlasts the visibility timeout, and the jobs table brings back lost work anyway.
    app.conf.update(
        task_ignore_result=True,
        task_publish_retry=False,
        broker_transport_options={"socket_connect_timeout": 2},
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        # Or a busy worker would hold the next job back from an idle one.
        worker_prefetch_multiplier=1,
        worker_disable_prefetch=True,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
    )
    return app


def broker_queue(queue: Queue) -> str:
    return f"hamlet.{queue}"


def deliver(job_id: int, queue: Queue) -> None:
    """Send the id if there is a broker. A lost message only delays the job."""
    broker_url = get_settings().broker_url
    if broker_url is None:
        return
    from kombu.exceptions import OperationalError

    app = celery_app(broker_url)
    try:
        with app.connection_for_write(transport_options={"max_retries": 0}) as connection:
            app.send_task(
                TASK_NAME, args=[job_id], queue=broker_queue(queue), connection=connection
            )
    except OperationalError:
        logger.warning("The broker cannot be reached; job %d waits until it is back.", job_id)
