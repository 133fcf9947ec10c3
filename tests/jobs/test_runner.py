"""The runner's guarantees, shown with small tasks in the place of a real one."""

import psycopg
import pytest
from sqlalchemy import select, text

from hamlet.base.errors import InvalidInputError
from hamlet.cli.context import open_session
from hamlet.platform.jobs.operations import cancel_job, file_job
from hamlet.platform.jobs.tables import JobKind, JobState
from hamlet.platform.jobs.workers import unattended_job_ids
from hamlet.platform.projects.patients import patient_for
from hamlet.platform.projects.tables import Patient
from hamlet_worker.runner import MOST_ATTEMPTS, run_job


@pytest.fixture
def job_that(session, project, monkeypatch):
    """File a job that adds a patient and then does `more`."""

    def file(more):
        def run(job):
            patient_for(job.session, job.project, None)
            more(job)
            return {"added": 1}

        monkeypatch.setattr("hamlet_worker.runner.task_for", lambda kind: run)
        return file_job(session, JobKind.PREDICT, project, {})

    return file


def patients(session):
    return len(session.scalars(select(Patient)).all())


def cancel(job):
    with open_session() as elsewhere:
        cancel_job(elsewhere, job.id)


def test_a_job_delivered_during_and_after_its_run_is_carried_out_once(job_that, run_jobs, session):
    job = job_that(lambda job: run_job(job.id))

    run_jobs()
    run_job(job.id)

    assert (job.state, job.result, job.attempts) == (JobState.DONE, {"added": 1}, 1)
    assert patients(session) == 1


def test_progress_shows_while_the_work_does_not(job_that, run_jobs, client_for, admin, session):
    client, seen = client_for(admin), {}

    def report_and_look(job):
        job.report("Training", 0.5, epoch=2, epochs=4)
        seen.update(client.get(f"/jobs/{job.id}").json(), patients=patients(session))
        seen["unattended"] = unattended_job_ids(session)

    job_that(report_and_look)
    run_jobs()

    assert (seen["state"], seen["stage"], seen["epoch"]) == ("running", "Training", 2)
    assert seen["seconds_left"] > 0
    assert (seen["patients"], seen["unattended"]) == (0, [])


@pytest.mark.parametrize("reports_again", [True, False])
def test_a_cancelled_job_leaves_nothing(job_that, run_jobs, session, reports_again):
    went_on = []

    def be_cancelled(job):
        cancel(job)
        if reports_again:
            job.report("Training", 0.5)
        went_on.append(True)

    job = job_that(be_cancelled)
    run_jobs()

    assert (job.state, patients(session)) == (JobState.CANCELLED, 0)
    assert bool(went_on) != reports_again


@pytest.mark.parametrize(
    ("error", "message"),
    [(InvalidInputError("Too few labels."), "Too few labels."), (KeyError("P7"), "KeyError")],
)
def test_a_failed_job_keeps_its_reason_and_nothing_else(
    job_that, run_jobs, session, error, message
):
    def fail(_):
        raise error

    job = job_that(fail)
    run_jobs()

    assert (job.state, patients(session)) == (JobState.FAILED, 0)
    assert message in job.error


def test_a_job_that_always_loses_its_connection_is_given_up(job_that, run_jobs):
    hang_up = text("SELECT pg_terminate_backend(pg_backend_pid())")
    job = job_that(lambda job: job.session.execute(hang_up))

    for _ in range(MOST_ATTEMPTS):
        run_jobs()
        assert job.state is JobState.RUNNING
    run_jobs()

    assert job.state is JobState.FAILED
    assert "given up after 3 attempts. The database failed" in job.error


def test_an_interrupted_job_is_free_before_postgres_notices_the_closed_connection(
    job_that, run_jobs, session, monkeypatch
):
    def interrupt(_):
        raise KeyboardInterrupt

    job, still_open = job_that(interrupt), []
    with monkeypatch.context() as patch:
        patch.setattr(psycopg.Connection, "close", lambda own: still_open.append(own))
        with pytest.raises(KeyboardInterrupt):
            run_jobs()
    unattended = unattended_job_ids(session)
    for connection in still_open:
        connection.close()

    assert still_open
    assert unattended == [job.id]
