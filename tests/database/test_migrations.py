from concurrent.futures import ThreadPoolExecutor
from subprocess import run

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import text

from hamlet.platform.database.connection import disconnect
from hamlet.platform.database.migrate import known_formats, migrations_folder
from hamlet.workflows.tables import metadata
from tests.support.processes import HAMLET, free_port


def test_the_migrations_build_the_tables_that_the_code_declares(session):
    context = MigrationContext.configure(session.connection())

    assert compare_metadata(context, metadata) == []


def test_the_migrations_form_one_line_in_the_order_of_their_file_names():
    scripts = ScriptDirectory(str(migrations_folder()))

    assert tuple(script.revision for script in scripts.walk_revisions()) == known_formats()
    assert len(scripts.get_heads()) == 1


def test_two_programs_may_migrate_an_empty_database_together(postgres, monkeypatch):
    monkeypatch.setenv("HAMLET_DATABASE_URL", postgres.url(postgres.create_database()))

    with ThreadPoolExecutor() as pool:
        runs = pool.map(lambda name: run([*HAMLET, "project", "create", name]), "ab")

    assert [finished.returncode for finished in runs] == [0, 0]


def test_a_database_from_a_newer_program_is_refused(cli, session):
    session.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    session.commit()
    disconnect()

    refused = cli("project", "list")

    assert refused.exit_code == 1
    assert "a newer Hamlet wrote" in refused.stderr


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("sqlite:///hamlet.db", "no Postgres URL"),
        ("nonsense", "no Postgres URL"),
        ("postgresql://user:half@hidden@127.0.0.1:{port}/hamlet", "Write that as %40"),
        ("postgresql://user:hidden@127.0.0.1:{port}/hamlet", "Cannot reach the database"),
    ],
)
def test_a_bad_database_url_is_explained_without_its_password(cli, monkeypatch, url, cause):
    monkeypatch.setenv("HAMLET_DATABASE_URL", url.format(port=free_port()))

    refused = cli("project", "list")

    assert refused.exit_code == 1
    assert cause in refused.stderr
    assert "hidden" not in refused.stderr
