"""Bringing a database up to this program's schema."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Engine, func, select

from hamlet.database.locks import Lock
from hamlet.errors import HamletError


def alembic_config() -> Config:
    package = Path(__file__).parents[1]
    # The wheel has the migrations inside the package, a checkout at its top.
    folder = package / "migrations"
    if not folder.is_dir():
        folder = package.parents[1] / "migrations"
    config = Config()
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


def migrate(engine: Engine) -> None:
    """Apply the missing migrations in one transaction, one process at a time."""
    config = alembic_config()
    scripts = ScriptDirectory.from_config(config)
    with engine.begin() as connection:
        connection.execute(select(func.pg_advisory_xact_lock(Lock.MIGRATION, 0)))
        revision = MigrationContext.configure(connection).get_current_revision()
        if revision == scripts.get_current_head():
            return
        if revision and revision not in {script.revision for script in scripts.walk_revisions()}:
            raise HamletError(
                f"The database has format {revision}, which a newer Hamlet wrote; this one knows "
                f"formats up to {scripts.get_current_head()}. Install the newer Hamlet."
            )
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
