"""Launching, watching, cancelling and failing."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import select, text

from hamlet.base.errors import ConflictError
from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from hamlet.loop.rounds.operations import latest_round
from hamlet.loop.rounds.settings import RoundSettings
from hamlet.loop.rounds.tables import Flag, Prediction, TrainedModel
from hamlet.platform.database.connection import new_session
from hamlet.workflows.launch.rounds import launch_round
from hamlet_worker.learning.model.classifier import Model
from hamlet_worker.loops import run_waiting_jobs
from tests.support.rounds import add_sequences


def wait_for_training(client, number):
    for _ in range(3000):
        job = client.get(f"/projects/icu/rounds/{number}").json()["job"]
        if job["epoch"] or job["finished_at"]:
            return job
        time.sleep(0.02)
    pytest.fail("The round never began to train.")


@pytest.mark.parametrize(
    ("budget", "n_labelled", "expected"),
    [
        (None, 20_000, 836),
        (None, 100, 20),
        (None, 24, 6),
        (None, 2, 1),
        (837, 20_000, 837),
        ("4.18%", 20_000, 836),
        (" 15 % ", 200, 30),
        ("0.1%", 24, 1),
    ],
)
def test_a_budget_is_a_count_or_a_share(budget, n_labelled, expected):
    assert RoundSettings(budget=budget).flags_wanted(n_labelled) == expected


@pytest.mark.parametrize("budget", [0, -3, 0.5, "0%", "101%", "many", "", True, "9" * 30])
def test_any_other_budget_is_refused_with_examples(client_for, admin, budget):
    response = client_for(admin).post("/projects/icu/rounds", json={"budget": budget})
    assert response.status_code == 422
    assert "4.18%" in response.json()["detail"]


@pytest.mark.parametrize(
    ("labels", "settings", "message"),
    [
        ({}, {}, "no labels"),
        ({"LPD": "LPD"}, {}, "only LPD"),
        ({"LPD": "LPD", "GPD": "Other"}, {"set_aside": "Other"}, "besides Other"),
        ({"LPD": "LPD", "GPD": "GPD"}, {"set_aside": "Other"}, "nothing to learn"),
        ({"LPD": "LPD", "GPD": "GPD"}, {"scoring": "outside"}, "no outside probabilities"),
    ],
)
def test_a_round_that_cannot_work_is_refused_at_launch(
    session, project, store, cohort, labels, settings, message
):
    store(project, cohort()[:3], label=labels.get)
    with pytest.raises(ConflictError, match=message):
        launch_round(session, project, RoundSettings(**settings))


def test_of_two_launches_at_once_one_is_refused(session, project):
    add_sequences(session, project)
    together = threading.Barrier(2)

    def launch(_):
        with new_session() as own, own.begin():
            together.wait()
            try:
                return launch_round(own, project, RoundSettings()).number
            except ConflictError as error:
                return str(error)[:34]

    with ThreadPoolExecutor() as pool:
        assert set(pool.map(launch, range(2))) == {1, "Round 1 of icu has not ended yet. "}


def test_only_an_admin_launches_or_cancels_and_only_members_look(
    session, project, client_for, admin, expert, make_user
):
    add_sequences(session, project)
    member, stranger = client_for(expert), client_for(make_user("stranger", projects=()))
    assert client_for(admin).post("/projects/icu/rounds").status_code == 202
    for path in ("rounds", "rounds/1/cancel", "predictions"):
        assert member.post(f"/projects/icu/{path}").status_code == 403
    assert member.put("/projects/icu/outside-probabilities", content=b"x").status_code == 403
    assert member.get("/projects/icu/rounds").json()[0]["job"]["state"] == "queued"
    assert member.get("/projects/icu/rounds/1/report").status_code == 409
    assert member.get("/projects/icu/rounds/2").status_code == 404
    for path in (
        "rounds",
        "rounds/1",
        "rounds/1/report",
        "rounds/1/gallery",
        "sequences/1/similar",
    ):
        assert stranger.get(f"/projects/icu/{path}").status_code == 404
        assert client_for(None).get(f"/projects/icu/{path}").status_code == 401


def test_a_training_round_blocks_no_answer_and_cancelling_it_leaves_the_last_good_one(
    session, project, store, cohort, run_round, flags_of, client_for, admin, expert
):
    truth = store(project, cohort())
    first = run_round(project, epochs=1)
    client = client_for(admin)
    client.post("/projects/icu/rounds", json={"epochs": 1000}).raise_for_status()
    with ThreadPoolExecutor() as pool:
        pool.submit(run_waiting_jobs)
        try:
            job = wait_for_training(client, 2)
            session.execute(text("SET LOCAL lock_timeout = '1s'"))
            answers = [NewEvent(id_, Source.RELABEL, truth[id_], expert.id) for id_ in truth]
            append_events(session, project, answers)
            session.commit()
        finally:
            cancelled = client.post("/projects/icu/rounds/2/cancel").json()

    assert (job["stage"], job["epochs"]) == ("Training the embedding (fold 1)", 1000)
    assert (cancelled["job"]["state"], cancelled["flags"]) == ("cancelled", 0)
    assert latest_round(session, project) == first
    for table in (Flag, Prediction, TrainedModel):
        assert set(session.scalars(select(table.round_id))) == {first.id}
    assert client.post("/projects/icu/rounds/1/cancel").status_code == 409
    assert client.post("/projects/icu/rounds").json()["number"] == 3


def test_what_is_reviewed_while_a_round_trains_is_not_flagged(
    session, project, store, cohort, client_for, admin, expert
):
    truth = store(project, cohort())
    client = client_for(admin)
    client.post("/projects/icu/rounds", json={"epochs": 10}).raise_for_status()
    answers = [NewEvent(id_, Source.RELABEL, label, expert.id) for id_, label in truth.items()]
    append_events(session, project, answers)
    with ThreadPoolExecutor() as pool:
        pool.submit(run_waiting_jobs)
        try:
            wait_for_training(client, 1)
        finally:
            session.commit()
    finished = client.get("/projects/icu/rounds/1").json()
    assert (finished["job"]["state"], finished["flags"]) == ("done", 0)


def test_a_diverging_round_fails_with_its_reason_and_can_start_afresh(
    session, project, store, cohort, run_round, run_jobs
):
    store(project, cohort())
    first = run_round(project, epochs=1, scoring="in-sample")
    stored = session.scalars(select(TrainedModel)).one()
    model = Model.from_bytes(stored.embedding, stored.weights)
    model.embedder.classifier.weight.data.fill_(float("inf"))
    stored.weights = model.to_bytes()

    second = launch_round(session, project, RoundSettings(scoring="in-sample"))
    run_jobs()
    assert "diverged" in second.job.error
    assert latest_round(session, project) == first
    assert run_round(project, epochs=1, scoring="in-sample", start="starter").number == 3
