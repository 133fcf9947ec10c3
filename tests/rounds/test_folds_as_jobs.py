"""What becomes of a round when its folds are stopped. `tests/faults` kills real processes."""

import io

import numpy as np
import pytest
from sqlalchemy import Integer, cast, func, select

from hamlet.base.errors import InvalidInputError
from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from hamlet.loop.rounds.settings import RoundSettings
from hamlet.loop.rounds.tables import Prediction
from hamlet.platform.audit.recording import Actor
from hamlet.platform.database.connection import new_session
from hamlet.platform.database.locks import Lock
from hamlet.platform.jobs.operations import cancel_job
from hamlet.platform.jobs.tables import Checkpoint, Job, JobState
from hamlet.workflows.erasure.operations import erase_patient
from hamlet.workflows.launch.rounds import launch_round
from hamlet_worker.learning.steps.fitting import fit_embedding
from hamlet_worker.runner import lock_connection
from hamlet_worker.tasks import round_models
from tests.support.processes import wait_until


class Death(BaseException):
    """Like a kill, it passes every handler."""


@pytest.fixture
def round_(session, project, store, cohort):
    store(project, cohort()[:6])
    return launch_round(session, project, RoundSettings(epochs=1))


@pytest.fixture
def fitted(monkeypatch):
    """The names of the models fitted. Each of `.errors` is raised once, by the model so named."""

    class Names(list):
        pass

    def fit(dataset, assignment, *arguments):
        if error := names.errors.pop(assignment.name, None):
            raise error
        names.append(assignment.name)
        return fit_embedding(dataset, assignment, *arguments)

    names = Names()
    monkeypatch.setattr("hamlet_worker.tasks.round_models.fit_embedding", fit)
    return names


def fold_states(session, round_):
    states = select(Job.state).filter_by(parent_id=round_.job_id).order_by(Job.id)
    return list(session.scalars(states))


def run_until_death(run_jobs):
    with pytest.raises(Death):
        run_jobs()


def test_the_plan_is_stored_under_the_names_that_the_first_release_used(
    session, round_, fitted, run_jobs
):
    session.commit()
    fitted.errors = {"fold 1": Death()}
    run_until_death(run_jobs)

    content = session.scalars(select(Checkpoint.content).filter_by(name="plan")).one()
    with np.load(io.BytesIO(content)) as arrays:
        assert set(arrays) == {
            *("sequence_ids", "recording_ids", "patient_ids", "recordings", "patients", "raters"),
            *("start_samples", "keys", "labels", "first_labels", "targets", "reviewed"),
            *("labelled", "tested", "validates", "folds", "aside", "places"),
        }


def test_a_round_that_gets_on_outlives_many_deaths_and_keeps_its_first_labels(
    session, project, round_, fitted, run_jobs, expert
):
    names = ["fold 1", "fold 2", "fold 3", "fold 4", "fold 5", "main"]
    fitted.errors = dict.fromkeys(names[1:], Death)
    run_until_death(run_jobs)
    append_events(session, project, [NewEvent(n, Source.RELABEL, "GPD", expert.id) for n in (1, 9)])
    for _ in names[2:]:
        run_until_death(run_jobs)
    run_jobs()

    assert (round_.job.state, fitted) == (JobState.DONE, names)
    assert {session.get(Prediction, n).label for n in (1, 9)} != {"GPD"}


def test_a_fold_that_fails_ends_the_round_and_the_other_folds(session, round_, fitted, run_jobs):
    fitted.errors = {"fold 2": InvalidInputError("Too few labels.")}
    run_jobs()

    assert (round_.job.state, round_.job.error) == (JobState.FAILED, "Too few labels.")
    assert fold_states(session, round_) == ["done", "failed", *["cancelled"] * 3]
    assert session.scalars(select(Checkpoint)).all() == []


def test_cancelling_an_interrupted_round_clears_its_work_away(session, round_, fitted, run_jobs):
    fitted.errors = {"fold 2": Death}
    run_until_death(run_jobs)
    cancel_job(session, round_.job_id)
    run_jobs()

    assert fitted == ["fold 1"]
    assert fold_states(session, round_) == ["done", *["cancelled"] * 4]
    assert session.scalars(select(Checkpoint)).all() == []


def test_after_an_erasure_an_interrupted_round_starts_afresh(
    session, project, round_, fitted, run_jobs, cohort
):
    fitted.errors = {"fold 2": Death}
    run_until_death(run_jobs)
    erase_patient(session, project, cohort()[0].patient, Actor(None, "test"))
    run_jobs()

    assert (round_.job.state, fitted.count("fold 1")) == (JobState.DONE, 2)
    assert fold_states(session, round_) == ["done"] * 5
    assert len(session.scalars(select(Prediction)).all()) == 5 * 8


def test_the_main_embedding_trains_while_another_worker_can_take_the_last_folds(
    session, round_, fitted, run_jobs, monkeypatch
):
    fitted.errors = {"fold 1": Death}
    run_until_death(run_jobs)
    last_id = session.scalar(select(func.max(Job.id)).filter_by(parent_id=round_.job_id))
    fit_here = round_models.fit_embedding

    with lock_connection() as other_worker:

        def fit_and_outlast_the_other(dataset, assignment, *arguments):
            if assignment.name == "main":
                other_worker.execute(select(func.pg_advisory_unlock_all()))
            return fit_here(dataset, assignment, *arguments)

        monkeypatch.setattr(round_models, "fit_embedding", fit_and_outlast_the_other)
        other_worker.execute(select(func.pg_advisory_lock(Lock.JOB, cast(last_id, Integer))))
        run_jobs()

    assert round_.job.state is JobState.DONE
    assert fitted == ["fold 1", "fold 2", "fold 3", "main", "fold 4", "fold 5"]


def test_a_helper_process_fits_the_folds_that_the_worker_does_not_get_to(
    session, round_, fitted, run_jobs, monkeypatch
):
    fit_here = round_models.fit_embedding

    def fit_after_the_helper(*arguments):
        with new_session() as own:
            wait_until(lambda: fold_states(own, round_).count("done") >= 4, seconds=600)
        return fit_here(*arguments)

    fitted.errors = {}
    monkeypatch.setattr(round_models, "fit_embedding", fit_after_the_helper)
    monkeypatch.setattr("hamlet_worker.parts.count_helpers", lambda n_parts, n_rows: 1)
    run_jobs()

    assert (round_.job.state, fitted) == (JobState.DONE, ["fold 1", "main"])
