"""The checks that need Postgres: the server, its migrations and the workers. They write nothing."""

from collections.abc import Iterator

from sqlalchemy import Connection, text
from sqlalchemy.orm import Session

from hamlet.base.errors import HamletError
from hamlet.base.messages import counted
from hamlet.base.settings import get_settings
from hamlet.platform.database.connection import configured_engine, unreachable
from hamlet.platform.database.embedded import data_folder, programs_last_started
from hamlet.platform.database.failures import FAILURES
from hamlet.platform.database.migrate import known_formats, stored_format
from hamlet.platform.database.programs import MAJOR_VERSION, Programs, find_programs
from hamlet.platform.jobs.schemas import WorkerOut
from hamlet.platform.jobs.workers import describe_workers
from hamlet.workflows.doctor.findings import Finding, Verdict

_SERVER = text("""
    SELECT current_setting('server_version') AS version,
           current_setting('server_version_num')::int / 10000 AS major_version,
           current_setting('server_encoding') AS encoding,
           current_setting('transaction_read_only')::boolean AS read_only
""")


def check_database() -> Iterator[Finding]:
    """Yields the findings for the database, the migrations and the workers, in that order."""
    settings = get_settings()
    if not (settings.database_url or data_folder(settings.home).exists()):
        yield _embedded(find_programs())
        yield Finding("migrations", Verdict.OK, "The first command will create the database.")
        yield _no_workers_yet()
        return
    try:
        with configured_engine() as engine, engine.connect() as connection:
            if settings.database_url:
                yield _outside(connection)
            else:
                yield _embedded(programs_last_started(settings.home) or find_programs())
            migrations = _migrations(connection)
            yield migrations
            if migrations.verdict is Verdict.OK:
                yield _workers(Session(connection))
    except FAILURES as error:
        raise unreachable(error) from error


def _embedded(programs: Programs) -> Finding:
    build = f"Embedded Postgres {programs.version}: {programs.maker}, in {programs.folder}."
    if not programs.is_from_wheel:
        return Finding("database", Verdict.OK, build)
    remedy = (
        f"You cannot patch that copy. Install Postgres {MAJOR_VERSION} from your system's packages "
        "or conda-forge, and restart Hamlet; HAMLET_POSTGRES_BIN can name its folder."
    )
    return Finding("database", Verdict.WARNING, f"{build} {remedy}")


def _outside(connection: Connection) -> Finding:
    server = connection.execute(_SERVER).one()
    found = f"Postgres {server.version} answers at HAMLET_DATABASE_URL."
    if server.major_version < MAJOR_VERSION:
        problem = f"Hamlet needs version {MAJOR_VERSION} or later. Upgrade it."
    elif server.encoding != "UTF8":
        problem = f"Its encoding is {server.encoding}. Create the database with ENCODING 'UTF8'."
    elif server.read_only:
        problem = "It is read-only. Name the primary server, and see that its disk is not full."
    else:
        return Finding("database", Verdict.OK, found)
    return Finding("database", Verdict.FAULT, f"{found} {problem}")


def _migrations(connection: Connection) -> Finding:
    try:
        found, own = stored_format(connection), known_formats()[0]
    except HamletError as error:
        return Finding("migrations", Verdict.FAULT, str(error))
    if found == own:
        return Finding("migrations", Verdict.OK, f"The database has this version's format, {own}.")
    state = f"has format {found}, and this version's is {own}" if found else "is empty"
    remedy = "Run `hamlet migrate`; any other command migrates it too."
    return Finding("migrations", Verdict.WARNING, f"The database {state}. {remedy}")


def _workers(session: Session) -> Finding:
    seen = describe_workers(session)
    lines = [_describe(worker) for worker in seen.workers]
    unserved = [queue for queue in seen.queues if not queue.workers]
    has_broker = get_settings().broker_url is not None
    missed = [queue for queue in unserved if has_broker or queue.waiting_jobs]
    lines += [
        f"No worker serves the queue {queue.name}, with {counted(queue.waiting_jobs, 'job')} "
        f"waiting. Start `hamlet {'worker' if has_broker else 'serve'}`."
        for queue in missed
    ]
    if not lines:
        return _no_workers_yet()
    if missed or any(worker.problem for worker in seen.workers):
        verdict = Verdict.FAULT
    else:
        verdict = Verdict.WARNING if any(worker.warning for worker in seen.workers) else Verdict.OK
    return Finding("workers", verdict, "\n".join(lines))


def _no_workers_yet() -> Finding:
    if get_settings().broker_url:
        return Finding("workers", Verdict.FAULT, "None is running. Start `hamlet worker`.")
    return Finding(
        "workers", Verdict.OK, "None is running. `hamlet serve` and commands start their own."
    )


def _describe(worker: WorkerOut) -> str:
    device = f", on {worker.device}" if worker.device else ""
    return (
        f"Process {worker.pid} on {worker.host} serves {' and '.join(worker.queues)}{device}. "
        f"{worker.problem or worker.warning or ''}"
    ).strip()
