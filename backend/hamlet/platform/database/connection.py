"""The process's connection to Postgres, opened and migrated on first use."""

import atexit
import threading
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import psycopg
from sqlalchemy import URL, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError
from sqlalchemy.orm import Session

from hamlet.base.errors import HamletError
from hamlet.base.settings import get_settings
from hamlet.platform.database.embedded import USER, EmbeddedPostgres
from hamlet.platform.database.failures import OUTAGES, cause_of
from hamlet.platform.database.migrate import migrate

POOL_SIZE = 16
# A host that loses power closes no connection. By default its locks would last for two hours.
# Compiling a query takes longer than any of ours runs.
_SESSION_SETTINGS = "SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 5; SET jit = off"

_opening = threading.Lock()
_resources = ExitStack()
_engine: Engine | None = None


def new_session() -> Session:
    """Return a session, which the caller commits and closes."""
    return Session(get_engine(), expire_on_commit=False)


def get_engine() -> Engine:
    global _engine
    with _opening:
        if _engine is None:
            _engine = _open()
        return _engine


@atexit.register
def disconnect() -> None:
    """Close all connections, and stop the embedded server unless another process uses it."""
    global _engine
    with _opening:
        _engine = None
        _resources.close()


def _open() -> Engine:
    settings = get_settings()
    if settings.database_url:
        engine = _create_engine(_parse_url(settings.database_url))
    else:
        engine = _embedded_engine(settings.home)
    _resources.callback(engine.dispose)
    try:
        migrate(engine)
    except OUTAGES as error:
        raise HamletError(
            f"Cannot reach the database: {cause_of(error)} "
            "Check that Postgres is running and that HAMLET_DATABASE_URL is right."
        ) from error
    return engine


def _parse_url(text: str) -> URL:
    problem = HamletError(
        "HAMLET_DATABASE_URL is no Postgres URL. Write it as postgresql://USER:PASSWORD@HOST/NAME."
    )
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise problem from None
    if url.get_backend_name() not in ("postgres", "postgresql"):
        raise problem
    return url.set(drivername="postgresql+psycopg")


def _embedded_engine(home: Path) -> Engine:
    server = EmbeddedPostgres(home)
    _resources.callback(server.leave)
    server.socket_folder()
    engine = _create_engine(
        URL.create("postgresql+psycopg", username=USER, port=5432, database="postgres")
    )

    # Asking anew for each connection also brings back a server that has died.
    @event.listens_for(engine, "do_connect")
    def find_server(_dialect: Any, _record: Any, _arguments: Any, options: dict[str, Any]) -> None:
        try:
            options["host"] = str(server.socket_folder())
        except HamletError as error:
            # The old server may still be dying. That is an outage, and no reason to fail a job.
            raise psycopg.OperationalError(str(error)) from error

    return engine


def _create_engine(url: URL) -> Engine:
    engine = create_engine(
        url,
        pool_size=POOL_SIZE,
        max_overflow=POOL_SIZE,
        pool_pre_ping=True,
        # The connection that was used last has its statements prepared.
        pool_use_lifo=True,
        hide_parameters=True,
        connect_args={"connect_timeout": 10, "client_encoding": "utf8"},
    )

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _record: Any) -> None:
        connection.execute(_SESSION_SETTINGS)
        connection.commit()

    return engine
