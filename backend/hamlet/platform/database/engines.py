"""Pools of connections that notice a server which is gone or frozen."""

import selectors
import time
from typing import Any

import psycopg
from psycopg import pq
from sqlalchemy import URL, Engine, create_engine, event
from sqlalchemy.exc import InvalidatePoolError

POOL_SIZE = 16
CONNECT_SECONDS = 5
_PING_SECONDS = 2

# A host that loses power closes no connection. Keepalives find that out while a connection is idle,
# and the user timeout while sent data waits for its acknowledgement. Both take a minute; by the
# system's defaults, a vanished worker would keep its locks for two hours.
_CLIENT_OPTIONS = {
    "connect_timeout": CONNECT_SECONDS,
    "keepalives_idle": 30,
    "keepalives_interval": 5,
    "keepalives_count": 6,
    "tcp_user_timeout": 60_000,
}
_SESSION_SETTINGS = {
    "tcp_keepalives_idle": 30,
    "tcp_keepalives_interval": 5,
    "tcp_keepalives_count": 6,
    "tcp_user_timeout": 60_000,
    # A connection that only holds a job's lock is idle by design.
    "idle_session_timeout": 0,
    # Compiling a query takes longer than any of ours runs.
    "jit": "off",
}


def create_pool(url: URL) -> Engine:
    """An engine for `url`. Options in the URL's query go before the defaults above."""
    options = {name: value for name, value in _CLIENT_OPTIONS.items() if name not in url.query}
    engine = create_engine(
        url,
        pool_size=POOL_SIZE,
        max_overflow=POOL_SIZE,
        # The connection that was used last has its statements prepared.
        pool_use_lifo=True,
        hide_parameters=True,
        connect_args={**options, "client_encoding": "utf8"},
    )
    event.listen(engine, "connect", _configure)
    event.listen(engine, "checkout", _require_answer)
    return engine


def _configure(connection: psycopg.Connection[Any], _record: object) -> None:
    settings = (f"SET {name} = {value}" for name, value in _SESSION_SETTINGS.items())
    connection.execute("; ".join(settings))
    connection.commit()


def _require_answer(connection: psycopg.Connection[Any], _record: object, _proxy: object) -> None:
    """Have the pool connect anew. SQLAlchemy's own ping would wait on a frozen server for ever."""
    try:
        if _answers_in_time(connection.pgconn):
            return
    except psycopg.OperationalError as error:
        raise InvalidatePoolError from error
    raise InvalidatePoolError


def _answers_in_time(connection: pq.abc.PGconn) -> bool:
    deadline = time.monotonic() + _PING_SECONDS
    connection.send_query(b"")
    # select() cannot watch the high file numbers that a busy server reaches.
    with selectors.PollSelector() as selector:
        selector.register(connection.socket, selectors.EVENT_READ)
        while True:
            while connection.is_busy():
                if not selector.select(deadline - time.monotonic()):
                    return False
                connection.consume_input()
            result = connection.get_result()
            if result is None:
                return True
            if result.status != pq.ExecStatus.EMPTY_QUERY:
                return False
