"""Bringing a database up to this program's format, which is the revision of its last migration."""

from functools import cache
from pathlib import Path

from sqlalchemy import Connection, Engine, MetaData, func, select, text

from hamlet.base.errors import HamletError
from hamlet.platform.database.locks import Lock


def migrations_folder() -> Path:
    """The wheel has the migrations inside the package, a checkout at its top."""
    package = Path(__file__).parents[2]
    folder = package / "migrations"
    return folder if folder.is_dir() else package.parents[1] / "migrations"


@cache
def known_formats() -> tuple[str, ...]:
    """This program's own comes first. A migration's file name begins with its revision."""
    files = (migrations_folder() / "versions").glob("[0-9]*.py")
    return tuple(sorted((file.name.partition("_")[0] for file in files), reverse=True))


def stored_format(connection: Connection) -> str | None:
    """None for an empty database. Raises if a newer Hamlet wrote it."""
    if connection.scalar(select(func.to_regclass("alembic_version"))) is None:
        return None
    found: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
    if found and found not in known_formats():
        raise _newer_database(found)
    return found


def migrate(engine: Engine) -> None:
    """Apply the missing migrations in one transaction, one process at a time."""
    with engine.begin() as connection:
        lock_migrations(connection)
        if stored_format(connection) != known_formats()[0]:
            upgrade(connection)


def require_current_format(connection: Connection) -> str:
    """Return the format. A newer program may have migrated the database since this one began."""
    found: str = connection.scalar(text("SELECT version_num FROM alembic_version"))
    if found != known_formats()[0]:
        raise _newer_database(found)
    return found


def lock_migrations(connection: Connection) -> None:
    connection.execute(select(func.pg_advisory_xact_lock(Lock.MIGRATION, 0)))


def upgrade(connection: Connection, to_format: str = "head") -> None:
    # Alembic is slow to load, and most programs find nothing to migrate.
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(migrations_folder()).replace("%", "%%"))
    config.attributes["connection"] = connection
    command.upgrade(config, to_format)


def drop_tables(connection: Connection, metadata: MetaData) -> None:
    """Functions stay, so a migration must write them as CREATE OR REPLACE."""
    names = ", ".join(f'"{name}"' for name in metadata.tables)
    connection.execute(text(f"DROP TABLE alembic_version, {names}"))


def _newer_database(found: str) -> HamletError:
    return HamletError(
        f"The database has format {found}, which a newer Hamlet wrote; this one knows "
        f"formats up to {known_formats()[0]}. Install the newer Hamlet."
    )
