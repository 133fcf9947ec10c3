"""Which workers run, and which jobs they hold.

Advisory locks tell, since they end with their connection however a worker ends.
"""

from collections.abc import Collection

from sqlalchemy import Connection, Select, column, delete, exists, func, select, table
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from hamlet.platform.database.locks import Lock
from hamlet.platform.jobs.schemas import QueueOut, WorkerOut, WorkersOut
from hamlet.platform.jobs.tables import OPEN_STATES, Job, JobKind, Queue, Worker, queue_of

_QUEUE_KEYS = {Queue.CPU: 0, Queue.GPU: 1}
_locks = table("pg_locks", *map(column, ("locktype", "database", "classid", "objid")))
_databases = table("pg_database", column("oid"), column("datname"))


def register_worker(connection: Connection, worker: WorkerOut) -> None:
    """Be listed like this for as long as the connection lasts, or until the next call."""
    own_id = func.pg_backend_pid()
    connection.execute(select(func.pg_advisory_lock(Lock.WORKER_ROW, own_id)))
    values = worker.model_dump()
    row = insert(Worker).values(connection_id=own_id, **values)
    connection.execute(row.on_conflict_do_update(index_elements=["connection_id"], set_=values))
    connection.execute(delete(Worker).where(Worker.connection_id.not_in(_held(Lock.WORKER_ROW))))


def is_registered(connection: Connection) -> bool:
    """Restoring a backup empties the list, under the workers that run."""
    own = exists().where(Worker.connection_id == func.pg_backend_pid())
    return bool(connection.scalar(select(own)))


def set_serving(connection: Connection, queues: Collection[Queue], serving: bool) -> None:
    """Begin or cease to count as a worker of these queues. Call it only when that changes."""
    change = func.pg_advisory_lock_shared if serving else func.pg_advisory_unlock_shared
    for queue in queues:
        connection.execute(select(change(Lock.WORKER, _QUEUE_KEYS[queue])))


def count_workers(session: Session, queue: Queue) -> int:
    """Those that can take the queue's jobs. One that cannot reach its broker does not count."""
    holders = _held(Lock.WORKER).where(_locks.c.objid == _QUEUE_KEYS[queue])
    return len(session.scalars(holders).all())


def describe_workers(session: Session) -> WorkersOut:
    running = select(Worker).where(Worker.connection_id.in_(_held(Lock.WORKER_ROW)))
    workers = session.scalars(running.order_by(Worker.host, Worker.started_at))
    return WorkersOut(
        workers=[WorkerOut.model_validate(worker) for worker in workers],
        queues=[
            QueueOut(
                name=queue,
                workers=count_workers(session, queue),
                waiting_jobs=len(unattended_job_ids(session, [queue])),
            )
            for queue in Queue
        ],
    )


def unattended_job_ids(session: Session, queues: Collection[Queue] = tuple(Queue)) -> list[int]:
    """The open jobs that no worker holds, oldest first: new ones, and those of a dead worker."""
    unattended = select(Job.id).where(
        Job.state.in_(OPEN_STATES),
        Job.kind.in_([kind for kind in JobKind if queue_of(kind) in queues]),
        Job.id.not_in(_held(Lock.JOB)),
    )
    return list(session.scalars(unattended.order_by(Job.id)))


def _held(lock: Lock) -> Select[int]:
    """The second keys with which this advisory lock is held."""
    this_database = select(_databases.c.oid).where(_databases.c.datname == func.current_database())
    return select(_locks.c.objid).where(
        _locks.c.locktype == "advisory",
        _locks.c.database == this_database.scalar_subquery(),
        _locks.c.classid == lock.value,
    )
