"""The two ways in which a worker comes by jobs: from the table itself, or through Celery."""

import logging
import threading
import time
from collections.abc import Callable

from sqlalchemy import func, select

from hamlet.database.connection import new_session
from hamlet.database.failures import OUTAGES
from hamlet.database.locks import Lock
from hamlet.imports.staging import sweep_uploads
from hamlet.jobs.broker import TASK_NAME, celery_app, deliver
from hamlet.jobs.workers import unattended_job_ids
from hamlet_worker.runner import lock_connection, run_job

_POLL_SECONDS = 0.25
_RESEND_SECONDS = 5
_RECONNECT_SECONDS = 2
_TIDY_SECONDS = 3600

logger = logging.getLogger(__name__)


def run_waiting_jobs() -> None:
    for job_id in _waiting_job_ids():
        run_job(job_id)


def work_from_table() -> None:
    _repeat_as_worker(run_waiting_jobs, _POLL_SECONDS)


def work_from_broker(broker_url: str) -> None:
    busy = threading.Lock()

    def take(job_id: int) -> None:
        with busy:
            run_job(job_id)

    def resend_lost_jobs() -> None:
        """An idle worker beside a waiting job means that its message or its worker was lost."""
        if not busy.locked():
            for job_id in _waiting_job_ids():
                deliver(job_id)

    app = celery_app(broker_url)
    app.task(take, name=TASK_NAME, shared=False)
    threading.Thread(
        target=_repeat_as_worker, args=(resend_lost_jobs, _RESEND_SECONDS), daemon=True
    ).start()
    # One job at a time in this very process: CUDA does not survive a fork.
    app.worker_main(["--quiet", "worker", "--pool=solo", "--without-gossip", "--without-mingle"])


def _waiting_job_ids() -> list[int]:
    with new_session() as session:
        return unattended_job_ids(session)


def _tidy_up() -> None:
    with new_session() as session, session.begin():
        sweep_uploads(session)


def _repeat_as_worker(step: Callable[[], None], pause_seconds: float) -> None:
    """Repeat for ever, holding the lock that tells commands that a worker runs."""
    while True:
        try:
            with lock_connection() as presence:
                presence.execute(select(func.pg_advisory_lock_shared(Lock.WORKER, 0)))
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
