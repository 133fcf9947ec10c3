"""Bringing a database up to this program's format, which is the revision of its last migration."""

from functools import cache
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, Engine, MetaData, func, select, text

from hamlet.base.errors import HamletError
from hamlet.platform.database.locks import Lock


def alembic_config() -> Config:
    package = Path(__file__).parents[2]
    # The wheel has the migrations inside the package, a checkout at its top.
    folder = package / "migrations"
    if not folder.is_dir():
        folder = package.parents[1] / "migrations"
    config = Config()
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


@cache
def known_formats() -> tuple[str, ...]:
    """This program's own comes first."""
    scripts = ScriptDirectory.from_config(alembic_config())
    return tuple(script.revision for script in scripts.walk_revisions())


def migrate(engine: Engine) -> None:
    """Apply the missing migrations in one transaction, one process at a time."""
    with engine.begin() as connection:
        take_migration_turn(connection)
        found = MigrationContext.configure(connection).get_current_revision()
        if found and found not in known_formats():
            raise _newer_database(found)
        if found != known_formats()[0]:
            upgrade(connection)


def require_current_format(connection: Connection) -> str:
    """Return the format. A newer program may have migrated the database since this one began."""
    found: str = connection.scalar(text("SELECT version_num FROM alembic_version"))
    if found != known_formats()[0]:
        raise _newer_database(found)
    return found


def take_migration_turn(connection: Connection) -> None:
    connection.execute(select(func.pg_advisory_xact_lock(Lock.MIGRATION, 0)))


def upgrade(connection: Connection, to_format: str = "head") -> None:
    config = alembic_config()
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
