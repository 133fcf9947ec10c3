"""Restoring a backup: build the tables of its format, fill them, and migrate them to ours."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from psycopg import sql
from sqlalchemy import exists, func, inspect, select, text, update
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError
from hamlet.data.recordings.tables import Recording
from hamlet.platform.accounts.tables import User
from hamlet.platform.database.binary import binary_cursor
from hamlet.platform.database.migrate import (
    drop_tables,
    known_formats,
    lock_migrations,
    upgrade,
)
from hamlet.platform.projects.tables import Project
from hamlet.workflows.backups.archive import ArchiveReader, Manifest, open_archive, too_new
from hamlet.workflows.backups.writing import Progress, copy_statement
from hamlet.workflows.tables import metadata

_FOREIGN_KEYS = text("""
    SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname) AS dropping,
           format(
               'ALTER TABLE %s ADD CONSTRAINT %I %s',
               conrelid::regclass, conname, pg_get_constraintdef(oid)
           ) AS adding
    FROM pg_constraint WHERE contype = 'f' AND conrelid = ANY (CAST(:tables AS regclass[]))
""")


def restore_backup(session: Session, path: Path, progress: Progress) -> Manifest:
    """It all happens in the session's transaction, so a failure leaves the database as it was."""
    with open_archive(path) as archive:
        manifest = archive.manifest
        if manifest.database_format not in known_formats():
            raise too_new(path, manifest.hamlet_version)
        connection = session.connection()
        lock_migrations(connection)
        _require_empty(session)
        archive.verify(_counter(archive, "Checking", progress))

        drop_tables(connection, metadata)
        upgrade(connection, manifest.database_format)
        _require_known_columns(session, archive)
        on_bytes = _counter(archive, "Restoring", progress)
        with _foreign_keys_checked_after(session, list(manifest.tables)):
            for name in manifest.tables:
                _fill(session, archive, name, on_bytes)
    upgrade(connection)
    if manifest.quick:
        session.execute(update(Recording).values(has_signal=False))
    # Without statistics, the first queries would be planned for empty tables.
    session.execute(text("ANALYZE"))
    return manifest


def _require_empty(session: Session) -> None:
    """All else hangs on a user or a project."""
    used = select(exists(User.id) | exists(Project.id))
    if not session.scalar(used):
        # Only now, since the lock would stall a system that is in use.
        session.execute(text("LOCK TABLE users, projects"))
        if not session.scalar(used):
            return
    raise ConflictError(
        "The database already has users or projects, and a restore overwrites nothing. "
        "Set HAMLET_HOME to a new folder, or HAMLET_DATABASE_URL to a new database."
    )


def _require_known_columns(session: Session, archive: ArchiveReader) -> None:
    built = inspect(session.connection()).get_multi_columns()
    columns = {name: {column["name"] for column in found} for (_, name), found in built.items()}
    for name, entry in archive.manifest.tables.items():
        if not set(entry.columns) <= columns.get(name, set()):
            raise too_new(archive.path, archive.manifest.hamlet_version)


@contextmanager
def _foreign_keys_checked_after(session: Session, table_names: list[str]) -> Iterator[None]:
    """One join for each key is far quicker than a look-up for each row, and admits any order."""
    keys = session.execute(_FOREIGN_KEYS, {"tables": table_names}).all()
    for key in keys:
        session.execute(text(key.dropping))
    yield
    for key in keys:
        session.execute(text(key.adding))


def _fill(
    session: Session, archive: ArchiveReader, name: str, on_bytes: Callable[[int], None]
) -> None:
    entry = archive.manifest.tables[name]
    statement = copy_statement(name, entry.columns, sql.SQL("FROM STDIN"))
    with binary_cursor(session) as cursor, cursor.copy(statement) as copy:
        for block in archive.blocks(name):
            copy.write(block)
            on_bytes(len(block))
    for column, last_id in entry.last_ids.items():
        session.execute(select(func.setval(func.pg_get_serial_sequence(name, column), last_id)))


def _counter(archive: ArchiveReader, stage: str, progress: Progress) -> Callable[[int], None]:
    total_bytes, done_bytes = archive.n_bytes, 0

    def count(n_bytes: int) -> None:
        nonlocal done_bytes
        done_bytes += n_bytes
        progress(stage, done_bytes / total_bytes)

    return count
