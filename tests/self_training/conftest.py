"""A small simulated cohort, of which every third sequence is labelled."""

import csv
from functools import cache

import pytest

from benchmarks.storing import store_labelled
from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from hamlet.simulation.cohort import simulate_cohort

WINDOW_SECONDS = 4


@cache
def _recordings():
    return list(simulate_cohort(12, 12, 0, 2, WINDOW_SECONDS))


@pytest.fixture
def project(session):
    project = create_project(session, NewProject(name="icu", window=WINDOW_SECONDS))
    session.commit()
    return project


@pytest.fixture
def store(session, project):
    """`store()` commits the cohort, and returns each sequence's true label by id."""

    def store(every=3, patients=12):
        truth = {}
        for each in _recordings()[:patients]:
            truth |= store_labelled(session, project, each, lambda _: None)
        labelled = list(truth.items())[::every]
        append_events(session, project, [NewEvent(i, Source.IMPORT, name) for i, name in labelled])
        session.commit()
        return truth

    return store


@pytest.fixture
def client(client_for, admin):
    return client_for(admin)


@pytest.fixture
def self_train(client, run_jobs):
    """`self_train(**settings)` makes one pass, and returns it as REST does."""

    def run(**settings):
        launched = client.post("/projects/icu/self-trainings", json={"passes": 1} | settings)
        run_jobs()
        finished = client.get(f"/projects/icu/self-trainings/{launched.json()['number']}").json()
        assert finished["report"], finished["job"]["error"]
        return finished

    return run


@pytest.fixture
def export(client):
    def read(kind, **options):
        response = client.get(f"/projects/icu/exports/{kind}", params=options)
        assert response.is_success, response.text
        return list(csv.DictReader(response.text.splitlines()))

    return read
