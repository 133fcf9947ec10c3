"""A real Postgres for the run, and in it a fresh database for each test."""

import itertools
from functools import cache
from urllib.parse import quote

import psycopg
import pytest
from sqlalchemy import create_engine

import hamlet.workflows.tables  # noqa: F401
from hamlet.platform.database import connection
from hamlet.platform.database.connection import disconnect, new_session
from hamlet.platform.database.embedded import USER, EmbeddedPostgres
from hamlet.platform.database.engines import create_pool
from hamlet.platform.database.migrate import migrate
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject

_OWN_DATABASE = "own"
_lasting_pool = cache(create_pool)


def _create_pool(url):
    """Each test's database has the same name, so that one engine can serve them all in turn.

    An engine keeps its compiled statements, and compiling them took a third of a short test.
    """
    return (_lasting_pool if url.database == _OWN_DATABASE else create_pool)(url)


class Postgres:
    def __init__(self, socket_folder):
        self._host = quote(str(socket_folder))
        self._numbers = itertools.count()

    def url(self, name):
        return f"postgresql://{USER}@/{name}?host={self._host}"

    def execute(self, statement):
        with psycopg.connect(self.url("postgres"), autocommit=True) as superuser:
            superuser.execute(statement)

    def create_database(self, template="template0", name=None):
        name = name or f"test{next(self._numbers)}"
        self.execute(f"CREATE DATABASE {name} TEMPLATE {template} STRATEGY file_copy")
        return name


@pytest.fixture(scope="session")
def postgres(tmp_path_factory):
    server = EmbeddedPostgres(tmp_path_factory.mktemp("postgres"))
    postgres = Postgres(server.socket_folder())
    for setting in ("fsync", "full_page_writes", "autovacuum"):
        postgres.execute(f"ALTER SYSTEM SET {setting} = off")
    postgres.execute("SELECT pg_reload_conf()")
    yield postgres
    server.leave()


@pytest.fixture(scope="session")
def migrated_template(postgres):
    name = postgres.create_database()
    engine = create_engine(postgres.url(name))
    migrate(engine)
    engine.dispose()
    return name


@pytest.fixture(autouse=True)
def own_home(tmp_path_factory, monkeypatch):
    """No test may reach a service, GPU or home that the developer has configured."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("HAMLET_HOME", str(home))
    monkeypatch.setenv("HAMLET_DEVICE", "cpu")
    for name in ("DATABASE_URL", "BROKER_URL", "OIDC_ISSUER", "WEBHOOK_HOSTS"):
        monkeypatch.delenv(f"HAMLET_{name}", raising=False)
    yield home
    disconnect()


@pytest.fixture
def database(postgres, migrated_template, own_home, monkeypatch):
    """The URL of an empty, migrated database, which this process and its children use."""
    name = postgres.create_database(migrated_template, _OWN_DATABASE)
    monkeypatch.setattr(connection, "create_pool", _create_pool)
    monkeypatch.setenv("HAMLET_DATABASE_URL", postgres.url(name))
    yield postgres.url(name)
    disconnect()
    postgres.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def session(database):
    """Commit before a client, a command or a job is to see what the test wrote."""
    with new_session() as session:
        yield session


@pytest.fixture
def project(session):
    """The project `icu`, with the default classes and window."""
    project = create_project(session, NewProject(name="icu"))
    session.commit()
    return project
