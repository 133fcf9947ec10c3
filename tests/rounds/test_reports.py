"""What is shown of a finished round, and what is withheld."""

import numpy as np
import pytest

from hamlet.loop.rounds.performance import measure_performance
from tests.support.rounds import add_sequences, finish_round


def answer_next(client, choose):
    review = client.post("/projects/icu/reviews/next").json()
    client.put(f"/reviews/{review['id']}", json={"label": choose(review)}).raise_for_status()


def test_balanced_accuracy_averages_the_classes_that_occur():
    performance = measure_performance(np.array([0, 0, 0, 0, 2]), np.array([0, 0, 0, 1, 0]), 3)
    assert performance.accuracy == 0.6
    assert performance.sensitivity == [0.75, None, 0]
    assert performance.balanced_accuracy == 0.375
    assert performance.confusion == [[3, 1, 0], [0, 0, 0], [1, 0, 0]]


def test_agreement_is_counted_for_each_strategy_as_answers_come_in(
    project, store, cohort, run_round, client_for, expert, monkeypatch
):
    store(project, cohort())
    run_round(project, budget=6, strategies=["confidence", "entropy"], epochs=1)
    client = client_for(expert)

    def agreement():
        rows = client.get("/projects/icu/rounds/1/report").json()["strategy_agreement"]
        return [(row["strategy"], row["flags"], row["answered"], row["agreement"]) for row in rows]

    assert agreement() == [("confidence", 3, 0, None), ("entropy", 3, 0, None)]
    kept = set()
    for _ in range(6):
        answer_next(
            client, lambda r: r["suggestion"]["label"] if kept else kept.add(1) or r["label"]
        )
    assert agreement() == [("confidence", 3, 3, None), ("entropy", 3, 3, None)]
    monkeypatch.setattr("hamlet.features.browse.reports.MIN_SEQUENCES", 3)
    assert agreement() == [("confidence", 3, 3, pytest.approx(2 / 3)), ("entropy", 3, 3, 1)]


def test_blind_figures_wait_for_enough_answers_and_hide_a_colleagues(
    session, project, store, cohort, run_round, client_for, admin, expert, make_user
):
    truth = store(project, cohort())
    run_round(project, budget=1, epochs=1, review={"random_controls": 22, "raters": 2})
    first, second = client_for(expert), client_for(make_user("second"))
    assert first.get("/projects/icu/rounds/1/report").json()["blind"] is None
    for _ in range(22):
        answer_next(first, lambda review: truth[review["sequence"]["id"]])

    blind = client_for(admin).get("/projects/icu/rounds/1/report").json()["blind"]
    assert blind["sequences"] in (21, 22)
    assert blind["accuracy"] > 0.6
    unread = second.get("/projects/icu/rounds/1/report").json()
    assert unread["blind"] is None
    assert unread["strategy_agreement"][0]["answered"] == 0


def test_neither_gallery_nor_search_gives_away_a_blind_sequence(
    session, project, client_for, expert
):
    hidden, shown, *_ = add_sequences(session, project)
    finish_round(session, project, flagged=[hidden], blind=True)
    client = client_for(expert)

    gallery = client.get("/projects/icu/rounds/1/gallery").json()
    assert len(gallery) == 23
    assert hidden.id not in [each["sequence"]["id"] for each in gallery]
    assert client.get(f"/projects/icu/sequences/{hidden.id}/similar").status_code == 409
    found = client.get(f"/projects/icu/sequences/{shown.id}/similar?limit=100").json()
    assert [each["sequence"]["id"] for each in found if each["label"] is None] == [hidden.id]
