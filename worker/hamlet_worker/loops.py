"""The two ways in which a worker comes by jobs: from the table itself, or through Celery."""

import logging
import threading
import time
from collections.abc import Callable, Collection
from functools import partial
from typing import TYPE_CHECKING, NoReturn

from hamlet.base.errors import HamletError
from hamlet.features.imports.staging import sweep_uploads
from hamlet.platform.database.connection import new_session
from hamlet.platform.database.failures import OUTAGES, cause_of
from hamlet.platform.jobs.broker import (
    TASK_NAME,
    BrokerError,
    broker_queue,
    celery_app,
    deliver,
    require_broker,
)
from hamlet.platform.jobs.schemas import WorkerOut
from hamlet.platform.jobs.tables import Queue
from hamlet.platform.jobs.workers import unattended_job_ids
from hamlet.workflows.erasure.caches import drop_stale_caches
from hamlet_worker.presence import Presence, describe_this_worker
from hamlet_worker.runner import lock_connection, run_job

if TYPE_CHECKING:
    from celery import Celery

_POLL_SECONDS = 0.25
_RESEND_SECONDS = 2
_RECONNECT_SECONDS = 2
# Also how long an erased patient may stay in the cache of an idle worker on another machine.
_TIDY_SECONDS = 60

logger = logging.getLogger(__name__)


def run_waiting_jobs(queues: Collection[Queue] = tuple(Queue)) -> None:
    for job_id in _waiting_job_ids(queues):
        run_job(job_id)


def work_from_table(queues: Collection[Queue]) -> None:
    worker = describe_this_worker(queues)
    _repeat(worker, partial(run_waiting_jobs, queues), _POLL_SECONDS, find_obstacle=lambda: None)


def work_from_broker(broker_url: str, queues: Collection[Queue]) -> None:
    busy = threading.Lock()

    def take(job_id: int) -> None:
        with busy:
            run_job(job_id)

    def resend_lost_jobs() -> None:
        """An idle worker beside a waiting job means that its message or its worker was lost."""
        if not busy.locked():
            for queue in queues:
                for job_id in _waiting_job_ids([queue]):
                    deliver(job_id, queue)

    def find_broker_failure() -> str | None:
        try:
            require_broker(broker_url)
        except BrokerError as error:
            return str(error)
        return None

    app = celery_app(broker_url)
    app.task(take, name=TASK_NAME, shared=False)
    watch = (describe_this_worker(queues), resend_lost_jobs, _RESEND_SECONDS, find_broker_failure)
    threading.Thread(target=_repeat, args=watch, daemon=True).start()
    _consume(app, queues)


def _consume(app: "Celery", queues: Collection[Queue]) -> None:
    class Consumer(app.Worker):  # type: ignore[misc]
        def install_platform_tweaks(self, _worker: object) -> None:
            """Celery's signal handlers would replace ours, and wait hours for the job to end."""

    app.set_current()
    Consumer(
        # One job at a time in this very process: CUDA does not survive a fork.
        pool_cls="solo",
        queues=[broker_queue(queue) for queue in queues],
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()
    raise HamletError("Celery has stopped. Check the broker with `hamlet doctor`.")


def _waiting_job_ids(queues: Collection[Queue]) -> list[int]:
    with new_session() as session:
        return unattended_job_ids(session, queues)


def _tidy_up() -> None:
    with new_session() as session, session.begin():
        sweep_uploads(session)
        drop_stale_caches(session)


def _repeat(
    worker: WorkerOut,
    step: Callable[[], None],
    pause_seconds: float,
    find_obstacle: Callable[[], str | None],
) -> NoReturn:
    """Take `step` for ever, and count as a worker, except while an obstacle is found."""
    tidy_at = 0.0
    while True:
        try:
            with lock_connection() as connection:
                presence = Presence(connection, worker)
                while True:
                    obstacle = find_obstacle()
                    presence.update(obstacle)
                    if time.monotonic() >= tidy_at:
                        _tidy_up()
                        tidy_at = time.monotonic() + _TIDY_SECONDS
                    if obstacle is None:
                        step()
                    time.sleep(pause_seconds)
        except OUTAGES as error:
            logger.warning("The database failed, and will be tried again: %s", cause_of(error))
            time.sleep(_RECONNECT_SECONDS)
