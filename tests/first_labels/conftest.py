import pytest

from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from tests.support.first_labels import WINDOW_SECONDS, Ward


@pytest.fixture
def project(session):
    """`icu`, with a short window to save time."""
    project = create_project(session, NewProject(name="icu", window=WINDOW_SECONDS))
    session.commit()
    return project


@pytest.fixture
def ward(session, project, admin, expert, client_for, run_jobs):
    return Ward(session, project, client_for(admin), client_for(expert), run_jobs)
