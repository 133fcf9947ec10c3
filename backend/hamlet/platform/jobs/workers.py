"""Seeing which workers run, and starting one as a child process."""

import subprocess
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from sqlalchemy import Connection, Select, column, func, select, table
from sqlalchemy.orm import Session

from hamlet.platform.database.locks import Lock
from hamlet.platform.jobs.tables import OPEN_STATES, Job, JobKind, Queue, queue_of

# The backend never imports the worker: it starts this program.
WORKER_COMMAND = (sys.executable, "-P", "-m", "hamlet_worker")

_QUEUE_KEYS = {Queue.CPU: 0, Queue.GPU: 1}
_locks = table("pg_locks", *map(column, ("locktype", "database", "classid", "objid")))
_databases = table("pg_database", column("oid"), column("datname"))


def announce_worker(connection: Connection, queue: Queue) -> None:
    """Count as a worker of this queue for as long as the connection lasts."""
    connection.execute(select(func.pg_advisory_lock_shared(Lock.WORKER, _QUEUE_KEYS[queue])))


def count_workers(session: Session, queue: Queue) -> int:
    holders = _held(Lock.WORKER).where(_locks.c.objid == _QUEUE_KEYS[queue])
    return len(session.scalars(holders).all())


def unattended_job_ids(session: Session, queues: Collection[Queue] = tuple(Queue)) -> list[int]:
    """The open jobs that no worker holds, oldest first: new ones, and those of a dead worker."""
    unattended = select(Job.id).where(
        Job.state.in_(OPEN_STATES),
        Job.kind.in_([kind for kind in JobKind if queue_of(kind) in queues]),
        Job.id.not_in(_held(Lock.JOB)),
    )
    return list(session.scalars(unattended.order_by(Job.id)))


class ChildWorker:
    """A low-priority worker that ends with this process, even if this one is killed."""

    def __init__(self, *arguments: str) -> None:
        self._arguments = arguments
        self._process: subprocess.Popen[bytes] | None = None

    def keep_running(self) -> None:
        if self._process is None or self._process.poll() is not None:
            self.stop()
            # The child watches this pipe. Its own session spares it the terminal's Ctrl-C.
            self._process = subprocess.Popen(
                [*WORKER_COMMAND, "--child", *self._arguments],
                stdin=subprocess.PIPE,
                start_new_session=True,
            )

    def stop(self) -> None:
        if self._process is not None:
            self._process.communicate()
            self._process = None


@contextmanager
def child_worker(*arguments: str) -> Iterator[ChildWorker]:
    worker = ChildWorker(*arguments)
    try:
        yield worker
    finally:
        worker.stop()


def _held(lock: Lock) -> Select[int]:
    """The second keys with which this advisory lock is held."""
    this_database = select(_databases.c.oid).where(_databases.c.datname == func.current_database())
    return select(_locks.c.objid).where(
        _locks.c.locktype == "advisory",
        _locks.c.database == this_database.scalar_subquery(),
        _locks.c.classid == lock.value,
    )
