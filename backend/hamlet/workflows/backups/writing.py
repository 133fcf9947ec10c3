"""Backing up a live database. It uses COPY, since pg_dump refuses a server newer than itself."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

from psycopg import sql
from sqlalchemy import Table, func, select, text
from sqlalchemy.orm import Session

from hamlet.platform.database.binary import binary_cursor
from hamlet.platform.database.migrate import require_current_format
from hamlet.workflows.backups.archive import LAYOUT, Manifest, TableEntry, create_archive
from hamlet.workflows.tables import metadata

# Called with a stage, and with how much of the whole is done.
Progress = Callable[[str, float], None]

# A restore must not bring back a cookie or a link that has been ended since. A round that was
# under way starts afresh.
_NEVER_KEPT = {
    *("sign_ins", "password_attempts", "setup_links", "invitations"),
    *("checkpoints", "workers"),
}
# EEG, as stored and as uploaded. It hardly compresses.
_SIGNAL = {"signal_chunks", "uploads", "upload_chunks"}
_BLOCK_BYTES = 2**20

_LAST_ID = text("""
    SELECT last_value FROM pg_sequences
    WHERE format('%I.%I', schemaname, sequencename) = pg_get_serial_sequence(:table, :column)
""")


def write_backup(session: Session, path: Path, quick: bool, progress: Progress) -> None:
    """Write all that was committed at one moment. The session must have no transaction yet."""
    session.connection(execution_options={"isolation_level": "REPEATABLE READ"})
    # Before the first query fixes the snapshot. Only a migration has to wait for these locks.
    names = ", ".join(f'"{name}"' for name in metadata.tables)
    session.execute(text(f"LOCK TABLE {names} IN ACCESS SHARE MODE"))
    manifest = Manifest(
        layout=LAYOUT,
        hamlet_version=version("hamlet"),
        database_format=require_current_format(session.connection()),
        created_at=session.scalars(select(func.now())).one(),
        quick=quick,
        tables={},
    )
    left_out = _NEVER_KEPT | _SIGNAL if quick else _NEVER_KEPT
    tables = [table for table in metadata.sorted_tables if table.name not in left_out]
    sizes = [select(func.pg_table_size(table.name)) for table in tables]
    total_bytes, done_bytes = sum(session.scalars(size).one() for size in sizes), 0

    def counted(blocks: Iterator[bytes]) -> Iterator[bytes]:
        nonlocal done_bytes
        for block in blocks:
            done_bytes += len(block)
            progress("Writing", min(done_bytes / total_bytes, 1))
            yield block

    with create_archive(path) as archive:
        for table in tables:
            with closing(_copy_out(session, table)) as blocks:
                sha256 = archive.add_table(table.name, counted(blocks), table.name not in _SIGNAL)
            manifest.tables[table.name] = TableEntry(
                columns=table.columns.keys(), sha256=sha256, last_ids=_last_ids(session, table)
            )
        archive.add_manifest(manifest)


def copy_statement(table_name: str, columns: list[str], direction: sql.SQL) -> sql.Composed:
    return sql.SQL("COPY {} ({}) {} (FORMAT BINARY)").format(
        sql.Identifier(table_name), sql.SQL(", ").join(map(sql.Identifier, columns)), direction
    )


def _copy_out(session: Session, table: Table) -> Generator[bytes, None, None]:
    statement = copy_statement(table.name, table.columns.keys(), sql.SQL("TO STDOUT"))
    block = bytearray()
    with binary_cursor(session) as cursor, cursor.copy(statement) as copy:
        for row in copy:
            block += row
            if len(block) >= _BLOCK_BYTES:
                yield bytes(block)
                block.clear()
    yield bytes(block)


def _last_ids(session: Session, table: Table) -> dict[str, int]:
    """The highest id left would not do: the audit log still speaks of erased ones."""
    last_ids = {
        column.name: session.scalar(_LAST_ID, {"table": table.name, "column": column.name})
        for column in table.columns
        if column.identity
    }
    return {name: last_id for name, last_id in last_ids.items() if last_id is not None}
