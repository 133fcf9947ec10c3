"""Bulk bytes to and from Postgres. SQLAlchemy's own cursors would fetch them as hex text."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

import psycopg
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session


@contextmanager
def binary_cursor(session: Session) -> Iterator[psycopg.Cursor[Any]]:
    """A cursor in the session's transaction."""
    connection = cast(psycopg.Connection[Any], session.connection().connection.driver_connection)
    try:
        with connection.cursor(binary=True) as cursor:
            yield cursor
    except psycopg.OperationalError as error:
        # A full disk or a lost connection must look as it does everywhere else.
        raise OperationalError(None, None, error) from error
