import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect
from sqlalchemy import func, select, text
from sqlalchemy.exc import IntegrityError

from hamlet.data.labels.tables import LabelEvent
from hamlet.loop.rounds.tables import Flag, TrainedModel
from hamlet.platform.audit.recording import Actor
from hamlet.platform.jobs.operations import file_job
from hamlet.platform.jobs.tables import JobKind
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from hamlet.workflows.erasure.caches import drop_stale_caches
from hamlet.workflows.erasure.operations import erase_patient
from hamlet.workflows.erasure.plan import DELETED, UNTOUCHED, WITH_REFERENCES
from hamlet.workflows.tables import metadata
from tests.support.busy_project import dump_tables, make_busy
from tests.support.processes import wait_until
from tests.support.rounds import add_sequences, finish_round

ERASURES = "/projects/icu/erasures"


@pytest.fixture
def busy(session, project, admin, expert, client_for):
    # Ids that no other number in the database resembles.
    for number, table in enumerate(("patients", "recordings", "sequences"), start=1):
        session.execute(text(f"ALTER TABLE {table} ALTER id RESTART {number}7654300"))
    return make_busy(session, project, client_for(admin), client_for(expert))


@pytest.fixture
def erase(admin, client_for):
    client = client_for(admin)
    return lambda code: client.post(ERASURES, json={"patient": code})


def test_erasure_knows_every_table_and_every_array_of_references():
    deleted_from = {table.__tablename__ for table in DELETED}
    with_references = {
        name for name, table in metadata.tables.items() if "reference_ids" in table.c
    }

    assert deleted_from ^ UNTOUCHED == set(metadata.tables), "decide in hamlet/erasure/plan.py"
    assert {table.__tablename__ for table in WITH_REFERENCES} == with_references


def test_no_trace_of_the_patient_is_left_but_ids_in_the_audit_log(busy, session, erase):
    recording = busy.sequences[0].recording
    ids = [recording.patient_id, recording.id, *(sequence.id for sequence in busy.sequences[:6])]
    names = re.compile(r"\bP01\b|ward-01")
    traces = re.compile(rf"{names.pattern}|\b({'|'.join(map(str, ids))})\b")
    before = dump_tables(session)

    erased = erase("P01")

    after = dump_tables(session)
    assert before.keys() >= {table.__tablename__ for table in DELETED}
    assert {name for name, rows in after.items() if traces.search(str(rows))} == {"audit_entries"}
    assert not names.search(str(after["audit_entries"]))
    n_events = len(before["label_events"]) - len(after["label_events"])
    assert erased.json() == {"recordings": 1, "sequences": 7, "label_events": n_events, "models": 3}


def test_other_patients_and_other_projects_keep_all_they_have(
    busy, session, erase, admin, client_for
):
    other = create_project(session, NewProject(name="other"))
    finish_round(session, other, flagged=add_sequences(session, other, patients=2)[:2])
    client = client_for(admin)
    others = "patient=P02&patient=P03"
    paths = [f"/projects/icu/exports/{kind}?{others}" for kind in ("history", "flags", "signals")]
    paths += ["/projects/other/exports/history", "/projects/other/exports/signals"]
    exported = [client.get(path).content for path in paths]
    gone = {sequence.id for sequence in busy.sequences[:6]}
    flag = session.scalars(select(Flag).filter_by(sequence_id=busy.sequences[7].id)).one()
    references = flag.references

    erase("P01")

    session.expire_all()
    assert [client.get(path).raise_for_status().content for path in paths] == exported
    assert flag.references == [near for near in references if near.sequence_id not in gone]
    assert 0 < len(flag.references) < len(references)


def test_models_that_never_learnt_from_the_patient_stay(busy, session, erase):
    assert erase("P03").json()["models"] == 0
    assert session.scalar(select(func.count(TrainedModel.id))) == 2


def test_the_erasure_is_logged_and_a_client_with_a_cursor_is_told_to_fetch_anew(
    session, project, erase, admin, client_for
):
    add_sequences(session, project, patients=1)
    client = client_for(admin)
    cursor = client.get("/projects/icu/exports/labels?since=start").headers["X-Next-Cursor"]

    erase("P01")

    (entry,) = client.get("/audit?patient=P01").json()
    assert (entry["act"], entry["user"], entry["patient"]) == ("erase_patient", "admin", None)
    assert entry["detail"] == "recordings=1 sequences=6 label_events=6 models=0"
    assert "Begin again" in client.get(f"/projects/icu/exports/labels?since={cursor}").text


def test_the_exception_to_append_only_is_for_one_patient_and_one_transaction(session, project):
    _, own, other = add_sequences(session, project, patients=3, per_patient=1)
    erase_patient(session, project, "P01", Actor.on_command_line())
    erasing = select(func.set_config("hamlet.erasing_patient", str(own.recording.patient_id), True))
    assert session.scalar(select(func.current_setting("hamlet.erasing_patient")))
    session.commit()
    assert not session.scalar(select(func.current_setting("hamlet.erasing_patient", True)))

    for statement in (
        f"DELETE FROM label_events WHERE sequence_id = {other.id}",
        f"UPDATE label_events SET label = 'LPD' WHERE sequence_id = {own.id}",
        "DELETE FROM audit_entries",
    ):
        with pytest.raises(IntegrityError, match="append-only"), session.begin_nested():  # noqa: PT012
            session.execute(erasing)
            session.execute(text(statement))


def test_a_running_job_holds_the_erasure_off_and_a_waiting_one_does_not(
    session, project, erase, run_jobs, monkeypatch
):
    add_sequences(session, project, patients=2)

    def task(job):
        return {"status": erase("P02").status_code}

    monkeypatch.setattr("hamlet_worker.runner.task_for", lambda kind: task)
    job = file_job(session, JobKind.PREDICT, project, {})
    session.commit()

    assert erase("P01").status_code == 200
    run_jobs()
    assert job.result == {"status": 409}


def test_an_answer_that_meets_the_erasure_is_refused_plainly(
    busy, session, project, admin, client_for
):
    client = client_for(admin)
    review = client.get("/projects/icu/reviews").json()[-1]
    erase_patient(session, project, review["sequence"]["patient"], Actor.on_command_line())

    with ThreadPoolExecutor() as pool:
        answer = pool.submit(client.put, f"/reviews/{review['id']}", json={"label": "Other"})
        try:
            wait_until(lambda: session.scalar(text("SELECT bool_or(NOT granted) FROM pg_locks")))
        finally:
            session.commit()

    assert answer.result().status_code == 404
    assert not session.scalar(
        select(func.count()).where(LabelEvent.user_id == admin.id, LabelEvent.label == "Other")
    )


def test_review_export_and_the_next_round_go_on_and_no_cache_keeps_the_patient(
    session, project, erase, admin, client_for, run_jobs, own_home, monkeypatch, tmp_path
):
    add_sequences(session, project, patients=3)
    client = client_for(admin)
    with monkeypatch.context() as elsewhere:
        elsewhere.setenv("HAMLET_HOME", str(tmp_path))
        client.post("/projects/icu/rounds", json={"budget": 12})
        run_jobs()
    assert list(tmp_path.glob("cache/inputs/*-inputs-*/rows"))

    assert erase("P01").json()["models"] > 0

    with monkeypatch.context() as elsewhere:
        elsewhere.setenv("HAMLET_HOME", str(tmp_path))
        drop_stale_caches(session)
    assert not list(tmp_path.glob("cache/inputs/*"))
    review = client.post("/projects/icu/reviews/next").json()
    assert "P01" not in str(review)
    assert client.put(f"/reviews/{review['id']}", json={"label": "LPD"}).is_success
    for path in ("rounds/1/report", "rounds/1/gallery", "quality/rounds", "report"):
        assert client.get(f"/projects/icu/{path}").is_success
    assert client.get("/projects/icu/exports/labels?round=1").text.count("\n") == 1 + 12

    prediction = client.post("/projects/icu/predictions").json()
    client.post("/projects/icu/rounds")
    run_jobs()
    assert "erased" in client.get(f"/jobs/{prediction['id']}").json()["error"]
    assert client.get("/projects/icu/rounds/2/report").json()["started_from"] == "starter"
    assert list(own_home.glob("cache/inputs/*-inputs-*/rows"))
    erase("P02")
    assert not list(own_home.glob("cache/inputs/*"))


def test_the_command_asks_for_the_code_again(session, project, cli):
    add_sequences(session, project, patients=1)
    unknown = cli("patient", "erase", "icu", "p01")
    unconfirmed = cli("patient", "erase", "icu", "P01", stdin="yes\n")
    confirmed = cli("patient", "erase", "icu", "P01", stdin="P01\n")

    assert (unknown.exit_code, unconfirmed.exit_code, confirmed.exit_code) == (1, 1, 0)
    assert 'has no patient "p01"' in unknown.stderr
    assert "Nothing was erased" in unconfirmed.stderr
    assert "Erased 1 recording, 6 sequences" in confirmed.stderr


def test_the_page_asks_for_the_code_again(session, project, page, sign_in, admin):
    add_sequences(session, project, patients=3)
    sign_in(page, admin)
    page.goto("/projects/icu/settings")
    page.get_by_label("Patient to erase").select_option("P01")
    page.get_by_role("button", name="Erase…").click()

    for code, outcome in (("P02", "Nothing was erased"), ("P01", "Erased 1 recording, 6 seq")):
        page.get_by_label("Type the patient's code").fill(code)
        page.get_by_role("button", name="Erase for good").click()
        expect(page.get_by_text(outcome)).to_be_visible()

    options = page.get_by_label("Patient to erase").locator("option")
    expect(options).to_have_text(["Choose a patient…", "P02", "P03"])
