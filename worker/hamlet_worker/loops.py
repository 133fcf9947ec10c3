"""The two ways in which a worker comes by jobs: from the table itself, or through Celery."""

import logging
import threading
import time
from collections.abc import Callable, Collection
from functools import partial

from sqlalchemy import select

from hamlet.features.imports.staging import sweep_uploads
from hamlet.platform.database.connection import new_session
from hamlet.platform.database.failures import OUTAGES
from hamlet.platform.jobs.broker import TASK_NAME, broker_queue, celery_app, deliver
from hamlet.platform.jobs.tables import Queue
from hamlet.platform.jobs.workers import announce_worker, unattended_job_ids
from hamlet.workflows.erasure.caches import drop_stale_caches
from hamlet_worker.runner import lock_connection, run_job

_POLL_SECONDS = 0.25
_RESEND_SECONDS = 5
_RECONNECT_SECONDS = 2
# Also how long an erased patient may stay in the cache of an idle worker on another machine.
_TIDY_SECONDS = 60

logger = logging.getLogger(__name__)


def run_waiting_jobs(queues: Collection[Queue] = tuple(Queue)) -> None:
    for job_id in _waiting_job_ids(queues):
        run_job(job_id)


def work_from_table(queues: Collection[Queue]) -> None:
    _repeat_as_worker(queues, partial(run_waiting_jobs, queues), _POLL_SECONDS)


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

    app = celery_app(broker_url)
    app.task(take, name=TASK_NAME, shared=False)
    threading.Thread(
        target=_repeat_as_worker, args=(queues, resend_lost_jobs, _RESEND_SECONDS), daemon=True
    ).start()
    # One job at a time in this very process: CUDA does not survive a fork.
    options = ["--pool=solo", "--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.worker_main(["--quiet", "worker", *options, "-Q", ",".join(map(broker_queue, queues))])


def _waiting_job_ids(queues: Collection[Queue]) -> list[int]:
    with new_session() as session:
        return unattended_job_ids(session, queues)


def _tidy_up() -> None:
    with new_session() as session, session.begin():
        sweep_uploads(session)
        drop_stale_caches(session)


def _repeat_as_worker(
    queues: Collection[Queue], step: Callable[[], None], pause_seconds: float
) -> None:
    """Repeat for ever, holding the locks that tell commands that a worker runs."""
    while True:
        try:
            with lock_connection() as presence:
                for queue in queues:
                    announce_worker(presence, queue)
                logger.info("The worker is ready.")
                while True:
                    _tidy_up()
                    tidied = time.monotonic()
                    while time.monotonic() - tidied < _TIDY_SECONDS:
                        step()
                        time.sleep(pause_seconds)
                        presence.execute(select(1))
        except OUTAGES:
            logger.warning("The database cannot be reached; trying again.")
            time.sleep(_RECONNECT_SECONDS)
