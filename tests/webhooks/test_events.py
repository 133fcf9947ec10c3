"""What is told, and when."""

from hamlet.base.errors import InvalidInputError
from hamlet.loop.rounds.tables import Round
from hamlet.platform.jobs.operations import file_job
from hamlet.platform.jobs.tables import JobKind
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from hamlet.platform.webhooks.events import announce
from hamlet.platform.webhooks.tables import WebhookEvent
from hamlet.simulation.cohort import write_cohort
from hamlet.workflows.notifications import notify
from tests.support.rounds import add_sequences, finish_round


def test_only_what_is_committed_and_asked_for_is_told(session, project, api, receiver):
    wanted = {"url": receiver.url, "events": ["round.failed"]}
    api.post("/projects/icu/webhooks", json=wanted).raise_for_status()
    other = create_project(session, NewProject(name="other"))
    announce(session, other, WebhookEvent.ROUND_FAILED)
    announce(session, project, WebhookEvent.ROUND_FINISHED)
    session.commit()

    announce(session, project, WebhookEvent.ROUND_FAILED)
    notify()
    session.rollback()
    notify()
    assert receiver.requests == []

    announce(session, project, WebhookEvent.ROUND_FAILED)
    session.commit()
    notify()
    assert len(receiver.requests) == 1


def test_a_round_is_told_as_finished_or_failed_but_never_why(
    session, project, run_jobs, received, monkeypatch
):
    def run(job):
        if job.payload["fails"]:
            raise InvalidInputError("Patient P07 has no labels.")

    monkeypatch.setattr("hamlet_worker.runner.task_for", lambda kind: run)
    for number, fails in ((1, False), (2, True)):
        job = file_job(session, JobKind.RUN_ROUND, project, {"fails": fails})
        session.add(Round(project_id=project.id, number=number, job=job, stored_settings={}))
        file_job(session, JobKind.PREDICT, project, {"fails": fails})
        run_jobs()
        notify()

    assert received() == [
        ("round.finished", {"project": "icu", "round": 1, "flags": 0}),
        ("round.failed", {"project": "icu", "round": 2, "job": job.id}),
    ]


def test_a_queue_is_told_once_each_time_that_it_runs_empty(session, project, api, received):
    def answer():
        review = api.post("/projects/icu/reviews/next").json()
        api.put(f"/reviews/{review['id']}", json={"label": "LPD"}).raise_for_status()

    sequences = add_sequences(session, project, patients=2, per_patient=2)
    notify()
    finish_round(session, project, flagged=sequences[:2])
    answer()
    notify()
    assert received() == []

    answer()
    notify()
    notify()
    assert received() == [("queue.emptied", {"project": "icu"})]

    # Filled and emptied between two looks.
    finish_round(session, project, flagged=sequences[2:3])
    answer()
    notify()
    assert len(received()) == 2


def test_a_command_tells_of_its_import_with_no_server_running(cli, received, tmp_path):
    cohort = write_cohort(tmp_path, n_patients=1, sequences_per_patient=1, error_rate=0)

    assert cli("import", "icu", *cohort.recordings, "--dry-run").exit_code == 0
    assert cli("import", "icu", *cohort.recordings).exit_code == 0

    assert received() == [("import.finished", {"project": "icu", "recordings": 1, "errors": 0})]
