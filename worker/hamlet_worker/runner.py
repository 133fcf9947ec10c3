"""Carrying out one job, however its id arrived."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from sqlalchemy import Connection, Integer, case, cast, exists, func, select, update

import hamlet.workflows.tables  # noqa: F401
from hamlet.base.errors import HamletError
from hamlet.base.logs import fields
from hamlet.platform.database.connection import get_engine, new_session
from hamlet.platform.database.failures import OUTAGES, cause_of
from hamlet.platform.database.locks import Lock
from hamlet.platform.jobs.operations import close_job
from hamlet.platform.jobs.running import JobCancelledError, Listener, RunningJob
from hamlet.platform.jobs.tables import OPEN_STATES, Checkpoint, Job, JobState
from hamlet.workflows.notifications import announce_job_end
from hamlet_worker.device import gpu_is_broken
from hamlet_worker.dispatch import task_for
from hamlet_worker.stopping import stop_now

MOST_ATTEMPTS = 3

logger = logging.getLogger(__name__)


def run_job(job_id: int, listener: Listener | None = None) -> None:
    """Do nothing if the job has ended or another worker holds it, so a repeat is harmless."""
    with lock_connection() as connection:
        if not connection.scalar(
            select(func.pg_try_advisory_lock(Lock.JOB, cast(job_id, Integer)))
        ):
            return
        try:
            if job := _begin_attempt(job_id):
                _carry_out(job, connection, listener)
        except JobCancelledError:
            logger.info("Job %d was cancelled.", job_id, extra=fields(job_id=job_id))
        except HamletError as error:
            # Its message may name a file, so it goes into the table and not into the log.
            logger.info("Job %d was refused.", job_id, extra=fields(job_id=job_id))
            _fail(job_id, str(error))
        except OUTAGES as error:
            _keep_for_next_attempt(job_id, f"The database failed: {cause_of(error)}")
            # The job that listens has lost its connection too, and with it its lock.
            if listener:
                raise
        except Exception as error:
            logger.exception("Job %d failed.", job_id, extra=fields(job_id=job_id))
            if gpu_is_broken():
                _leave_to_new_process(job_id)
            _fail(job_id, _describe_unexpected(error))


@contextmanager
def lock_connection() -> Iterator[Connection]:
    """A connection outside the pool: its advisory locks end when it does."""
    with get_engine().connect() as connection:
        connection.execution_options(isolation_level="AUTOCOMMIT").detach()
        try:
            yield connection
        finally:
            # Closing would free them only a moment later, when someone may already be asking.
            with suppress(*OUTAGES):
                if not connection.invalidated:
                    connection.execute(select(func.pg_advisory_unlock_all()))


def _begin_attempt(job_id: int) -> Job | None:
    resumes = exists().where(Checkpoint.job_id == job_id)
    with new_session() as session, session.begin():
        job = session.scalar(
            update(Job)
            .where(Job.id == job_id, Job.state.in_(OPEN_STATES))
            .values(
                state=JobState.RUNNING,
                attempts=Job.attempts + 1,
                started_at=case((resumes, Job.started_at), else_=func.now()),
                fraction=case((resumes, Job.fraction), else_=0),
            )
            .returning(Job)
        )
    if job and job.attempts > MOST_ATTEMPTS:
        cause = job.error or "Its worker died each time; it may have run out of memory."
        raise HamletError(f"The job was given up after {MOST_ATTEMPTS} attempts. {cause}")
    return job


def _carry_out(job: Job, reports: Connection, listener: Listener | None) -> None:
    started = time.monotonic()
    values = {"job_id": job.id, "kind": job.kind, "attempt": job.attempts}
    logger.info("Job %d (%s) began.", job.id, job.kind, extra=fields(**values))
    task = task_for(job.kind)
    with new_session() as session:
        result = task(RunningJob(job, session, reports, listener))
        if not close_job(session, job.id, JobState.DONE, result=result, fraction=1, error=None):
            raise JobCancelledError
        announce_job_end(session, job.id, succeeded=True)
        session.commit()
    seconds = round(time.monotonic() - started, 1)
    logger.info("Job %d is done.", job.id, extra=fields(**values, seconds=seconds))


def _fail(job_id: int, message: str) -> None:
    with new_session() as session, session.begin():
        if close_job(session, job_id, JobState.FAILED, error=message):
            announce_job_end(session, job_id, succeeded=False)


def _describe_unexpected(error: Exception) -> str:
    name = type(error).__name__
    if name in ("MemoryError", "OutOfMemoryError"):
        return "The worker ran out of memory. Give it more, or stop what else uses its machine."
    return f"The worker met an unexpected {name}. Its log has the details."


def _leave_to_new_process(job_id: int) -> NoReturn:
    """After a CUDA error, every later job of this process would fail too."""
    try:
        _keep_for_next_attempt(job_id, "The GPU failed, so its worker ended. Check the GPU.")
    finally:
        stop_now(1)


def _keep_for_next_attempt(job_id: int, message: str) -> None:
    logger.warning("Job %d will be tried again. %s", job_id, message, extra=fields(job_id=job_id))
    with new_session() as session, session.begin():
        session.execute(update(Job).where(Job.id == job_id).values(error=message))
