"""Simulated cohorts for rounds: in memory, and stored in a project."""

from functools import cache

import numpy as np
import pytest
from sqlalchemy import select

from benchmarks.reading import read_simulated
from benchmarks.storing import store_labelled
from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.loop.rounds.settings import RoundSettings
from hamlet.loop.rounds.tables import Flag
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from hamlet.simulation.cohort import simulate_cohort
from hamlet.toolkit.stats.arrays import one_hot
from hamlet.workflows.launch.rounds import launch_round
from hamlet_worker.learning.data.dataset import Dataset

WINDOW_SECONDS = 8


@cache
def _cohort(n_patients=12, per_patient=8, window_seconds=WINDOW_SECONDS):
    return list(simulate_cohort(n_patients, per_patient, 0.2, 1, window_seconds))


@pytest.fixture(scope="session")
def cohort():
    """`cohort(n_patients, per_patient, window_seconds)`, with a fifth of the labels wrong."""
    return _cohort


@pytest.fixture(scope="session")
def dataset():
    """The default cohort as a round's learning sees it."""
    recordings = _cohort()
    labels = np.array([DEFAULT_CLASSES.index(name) for each in recordings for name in each.labels])
    return Dataset(
        read_simulated(recordings),
        DEFAULT_CLASSES,
        labels,
        one_hot(labels, len(DEFAULT_CLASSES)),
        confirmed=np.zeros(len(labels), dtype=bool),
        patients=np.repeat(np.arange(len(recordings)), len(recordings[0].labels)),
    )


@pytest.fixture
def project(session):
    """`icu`, with a short window to save time."""
    project = create_project(session, NewProject(name="icu", window=WINDOW_SECONDS))
    session.commit()
    return project


@pytest.fixture
def store(session):
    """`store(project, recordings)` commits them, and returns each sequence's true label by id.

    `label` turns a rater's label into the project's, or into None to leave it unlabelled.
    """

    def store(project, recordings, label=lambda name: name):
        truth = {}
        for each in recordings:
            truth |= store_labelled(session, project, each, label)
        session.commit()
        return truth

    return store


@pytest.fixture
def run_round(session, run_jobs):
    """`run_round(project, **settings)` returns the round, which must have finished."""

    def run(project, **settings):
        round_ = launch_round(session, project, RoundSettings(**settings))
        run_jobs()
        assert round_.finished_at, round_.job.error
        return round_

    return run


@pytest.fixture
def flags_of(session):
    return lambda round_: session.scalars(
        select(Flag).filter_by(round_id=round_.id).order_by(Flag.rank)
    ).all()
