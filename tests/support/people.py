"""Users, and API clients that act as them."""

from contextlib import ExitStack

import pytest
from argon2 import PasswordHasher
from fastapi.testclient import TestClient

from hamlet.platform.access.tokens import create_token
from hamlet.platform.accounts.tables import Role, User
from hamlet.platform.projects.members import add_member
from hamlet.web.app import create_app

PASSWORD = "correct horse battery"
# Argon2 at its lowest cost, or hashing would take most of the run.
_PASSWORD_HASH = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1).hash(PASSWORD)


@pytest.fixture
def make_user(session, project):
    """`make_user("expert1")` is a committed member of `project`."""

    def make(name, role="expert", projects=(project,)):
        user = User(name=name, role=Role(role), password_hash=_PASSWORD_HASH)
        session.add(user)
        session.flush()
        for joined in projects:
            add_member(session, joined, user)
        session.commit()
        return user

    return make


@pytest.fixture
def admin(make_user):
    return make_user("admin", "admin", projects=())


@pytest.fixture
def expert(make_user):
    return make_user("expert")


@pytest.fixture(scope="session")
def app():
    return create_app()


@pytest.fixture
def client_for(app, session):
    """`client_for(user).get("/projects")` calls the API with that user's token; None has none."""
    with ExitStack() as clients:

        def connect(user):
            headers = {}
            if user is not None:
                headers["Authorization"] = f"Bearer {create_token(session, user)[1]}"
            session.commit()
            client = TestClient(app, base_url="http://testserver/api/v1", headers=headers)
            client.portal = portal
            clients.callback(client.close)
            return client

        # All clients share one event loop, as a server's requests do.
        portal = clients.enter_context(TestClient(app)).portal
        yield connect
