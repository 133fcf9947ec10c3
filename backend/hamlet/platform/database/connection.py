"""The process's connection to Postgres, opened and migrated on first use."""

import atexit
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import psycopg
from sqlalchemy import URL, Engine, event, make_url
from sqlalchemy.exc import ArgumentError
from sqlalchemy.orm import Session

from hamlet.base.errors import HamletError
from hamlet.base.settings import get_settings
from hamlet.platform.database.embedded import USER, EmbeddedPostgres
from hamlet.platform.database.engines import create_pool
from hamlet.platform.database.failures import OUTAGES, cause_of
from hamlet.platform.database.migrate import migrate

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
            engine = _resources.enter_context(configured_engine())
            try:
                migrate(engine)
            except OUTAGES as error:
                raise unreachable(error) from error
            _engine = engine
        return _engine


@atexit.register
def disconnect() -> None:
    """Close all connections, and stop the embedded server unless another process uses it."""
    global _engine
    with _opening:
        _engine = None
        _resources.close()


@contextmanager
def configured_engine() -> Iterator[Engine]:
    """An engine for the database that the settings name. It migrates nothing."""
    settings = get_settings()
    with ExitStack() as resources:
        if settings.database_url:
            engine = create_pool(_parse_url(settings.database_url))
        else:
            server = EmbeddedPostgres(settings.home)
            resources.callback(server.leave)
            engine = _embedded_engine(server)
        resources.callback(engine.dispose)
        yield engine


def unreachable(error: Exception) -> HamletError:
    return HamletError(
        f"Cannot reach the database: {cause_of(error)} "
        "Check that Postgres is running and that HAMLET_DATABASE_URL is right."
    )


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
    # The rest of the password would be taken for the host, and quoted in errors.
    if "@" in (url.host or ""):
        raise HamletError("HAMLET_DATABASE_URL has an @ in its password. Write that as %40.")
    return url.set(drivername="postgresql+psycopg")


def _embedded_engine(server: EmbeddedPostgres) -> Engine:
    server.socket_folder()
    engine = create_pool(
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
