import pytest

from tests.support.busy_project import make_busy


@pytest.fixture
def busy(session, project, admin, expert, client_for):
    return make_busy(session, project, client_for(admin), client_for(expert))
