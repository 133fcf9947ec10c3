import subprocess

import pytest
from sqlalchemy import select, text

from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.platform.jobs.operations import file_job
from hamlet.platform.jobs.tables import JobKind
from tests.support.busy_project import dump_tables
from tests.support.label_files import HEADER, add_recording, sequences_of, write
from tests.support.processes import HAMLET, wait_until
from tests.support.rounds import finish_round

RIGHT = "a,,0,32,LPD\na,,48,16,Other"
WRONG = "a,,0,32,GPD\na,,48,16,Other\na,,70,4,Seizure"


@pytest.fixture
def recording(session, project):
    recording = add_recording(session, project, "a", seconds=96)
    session.commit()
    return recording


@pytest.fixture
def import_(cli, recording, tmp_path):
    def run(rows, *options, name="labels.csv"):
        done = cli("import", "icu", "--labels", write(tmp_path, HEADER + rows, name), *options)
        assert done.exit_code == 0, done.stderr
        return done

    return run


def test_a_wrong_file_is_announced_listed_and_undone(session, recording, import_, cli, export):
    assert "present label" not in import_(RIGHT).stderr
    before, grid = [export("labels"), export("episodes")], sequences_of(session, recording)
    assert "It would change 2 present labels" in import_(WRONG, "--dry-run").stdout

    wrong = import_(WRONG, name="wrong.csv")
    assert wrong.stderr.startswith("Warning: This import changes 2 present labels")
    assert "hamlet imports undo icu 2" in wrong.stderr
    newest = cli("imports", "list", "icu").stdout.splitlines()[1].split()
    assert newest[3:] == ["command", "line", "0", "1", "2", "no", "wrong.csv"]

    history = export("history")
    unconfirmed = cli("imports", "undo", "icu", 2)
    assert "restores 2 former labels, and leaves 1 sequence unlabelled" in unconfirmed.stderr
    assert (unconfirmed.exit_code, export("history")) == (1, history)
    confirmed = cli("imports", "undo", "icu", 2, stdin="yes\n")
    assert "restored: 2. Unlabelled again: 1." in confirmed.stdout
    assert [export("labels"), export("episodes")] == before
    assert sequences_of(session, recording).items() >= grid.items()
    assert export("history").startswith(history)
    assert "undone already" in cli("imports", "undo", "icu", 2).stderr
    assert "Changed 2 present labels" in import_(WRONG).stdout


def test_the_right_file_again_puts_the_labels_right(import_, export):
    import_(RIGHT)
    before = [export("labels"), export("episodes")]
    import_("a,,0,32,GPD")

    import_(RIGHT)

    assert [export("labels"), export("episodes")] == before


def test_answers_and_what_a_later_import_repeats_stay_and_stale_flags_close(
    session, project, recording, import_, client, export
):
    import_(WRONG)
    labelled = select(Sequence).where(Sequence.label == "GPD").order_by(Sequence.id)
    finish_round(session, project, session.scalars(labelled).all())
    review = client.post("/projects/icu/reviews/next").json()
    client.put(f"/reviews/{review['id']}", json={"label": "LRDA"})
    import_("a,,48,16,Other\na,,80,16,GRDA")

    notes = " ".join(client.post("/projects/icu/import-runs/1/undo").json()["notes"])

    labels = {start: label for start, label in sequences_of(session, recording).items() if label}
    assert labels == {0: "LRDA", 48: "Other", 80: "GRDA"}
    assert "experts gave on 1 sequence" in notes
    assert "from round 1 on" in notes
    assert client.post("/projects/icu/reviews/next").status_code == 204
    client.post("/projects/icu/import-runs/2/undo")
    assert export("labels").count("\n") == 2


def test_a_patient_that_the_import_named_is_taken_back(session, import_, cli):
    import_("a,P1,0,16,LPD")
    cli("imports", "undo", "icu", 1, "--yes")
    import_("a,P2,0,16,LPD")

    session.expire_all()
    assert session.scalars(select(Recording)).one().patient.code == "P2"


def test_an_undo_that_is_killed_half_way_changes_nothing(session, import_):
    import_(WRONG)
    before = dump_tables(session)
    # The labels are withdrawn by the time that the undo comes to the queue.
    session.execute(text("LOCK TABLE queue_entries"))
    waiting = text("""
        SELECT pid FROM pg_locks AS waits JOIN pg_locks AS holds USING (pid)
        WHERE NOT waits.granted AND holds.relation = 'label_events'::regclass
          AND holds.mode = 'RowExclusiveLock' AND waits.relation = 'queue_entries'::regclass
          AND waits.database = (SELECT oid FROM pg_database WHERE datname = current_database())
    """)

    with subprocess.Popen([*HAMLET, "imports", "undo", "icu", "1", "--yes"]) as undo:
        try:
            wait_until(lambda: session.scalar(waiting))
        finally:
            undo.kill()
    session.rollback()

    assert dump_tables(session) == before


def test_model_labels_are_not_withdrawn_under_a_running_prediction(
    busy, session, project, client, run_jobs, monkeypatch
):
    def withdraw(job=None):
        return {"status": client.post("/projects/icu/self-trainings/1/withdraw").status_code}

    monkeypatch.setattr("hamlet_worker.runner.task_for", lambda kind: withdraw)
    job = file_job(session, JobKind.PREDICT, project, {})
    run_jobs()

    assert [job.result, withdraw()] == [{"status": 409}, {"status": 200}]
