"""What is raised when the database fails, and what may be said of it."""

import psycopg
from sqlalchemy import exc

# COPY and binary reads go past SQLAlchemy, so psycopg's own errors get out too.
FAILURES = (exc.DBAPIError, psycopg.Error)
# The server is down, has dropped the connection, or is out of room: trying again may work.
OUTAGES = (exc.OperationalError, psycopg.OperationalError)


def cause_of(error: Exception) -> str:
    """The first line only, since the rest may quote a row."""
    return str(_original(error)).partition("\n")[0].rstrip(".") + "."


def is_disk_full(error: Exception) -> bool:
    return isinstance(_original(error), psycopg.errors.DiskFull)


def _original(error: Exception) -> BaseException | None:
    return error.orig if isinstance(error, exc.DBAPIError) else error
