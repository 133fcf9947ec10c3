import csv
from concurrent.futures import ThreadPoolExecutor

import pytest

from hamlet.loop.reviews.tables import Review
from tests.support.rounds import finish_round


@pytest.fixture(autouse=True)
def two_flags(session, project, sequences):
    finish_round(session, project, sequences[:2])


def test_a_review_shows_the_flag_with_its_suggestion_and_references(first, sequences):
    review = first.next()

    assert (review["sequence"]["id"], review["sequence"]["patient"]) == (sequences[0].id, "P01")
    assert review["label"] == "Seizure"
    assert review["suggestion"] == {"label": "LPD", "probability": 0.75}
    assert [(r["label"], r["sequence"]["patient"]) for r in review["references"]] == [
        ("LPD", "P02"),
        ("LPD", "P03"),
        ("LPD", "P04"),
    ]
    assert [r["similarity"] for r in review["references"]] == pytest.approx([0.9, 0.8, 0.7])
    assert {r["label"] for r in review["contrasts"]} == {"Seizure"}
    assert "ward-" not in str(review)


def test_an_answer_sets_the_label_and_keeps_the_first_one(first, sequences, label_of):
    assert first.answer_next("LPD")["answer"] == "LPD"

    assert label_of(sequences[0]) == "LPD"
    assert (sequences[0].first_label, sequences[0].reviewed) == ("Seizure", True)


def test_a_review_offers_to_keep_a_label_given_since_the_round(first, second, sequences):
    second.relabel(sequences[0].id, "GRDA")

    assert first.next()["label"] == "GRDA"


def test_an_answer_sent_many_times_at_once_is_recorded_once(first, sequences, new_events, session):
    review = first.next()
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda _: first.answer(review, "LPD", seconds=4), range(6)))

    assert new_events(sequences[0]) == [("review", "LPD")]
    assert session.get(Review, review["id"]).seconds == 4


def test_another_label_revises_and_both_stay_in_the_history(first, sequences):
    review = first.answer_next("LPD")
    first.answer(review, "GPD")

    history = first.history(sequences[0].id)
    assert history["label"] == "GPD"
    assert [(event["label"], event["withdrawn"]) for event in history["events"]] == [
        ("GPD", False),
        ("LPD", True),
        ("Seizure", False),
    ]


def test_undo_is_a_new_event_that_restores_the_label(first, sequences, label_of, new_events):
    review = first.answer(first.answer_next("LPD"), "GPD")
    first.next()

    assert first.undo(review)["answer"] is None
    first.undo(review)

    assert (label_of(sequences[0]), sequences[0].reviewed) == ("Seizure", False)
    assert new_events(sequences[0]) == [("review", "LPD"), ("review", "GPD"), ("undo", "GPD")]
    assert first.next()["id"] == review["id"]


def test_a_delayed_duplicate_overwrites_neither_a_revision_nor_an_undo(first, sequences, label_of):
    review = first.answer_next("LPD", key="a")
    first.answer(review, "GPD", key="b")
    assert first.answer(review, "LPD", key="a")["answer"] == "GPD"

    first.undo(review, key="c")
    assert first.answer(review, "GPD", key="b")["answer"] is None

    first.answer(review, "Other", key="d")
    first.undo(review, key="c")
    assert label_of(sequences[0]) == "Other"


def test_comment_and_unsure_are_kept_until_they_are_changed(first, sequences):
    review = first.answer_next("LPD", unsure=True, comment=" <b>or GPD?</b> ")
    revised = first.answer(review, "GPD")
    assert (revised["unsure"], revised["comment"]) == (True, "<b>or GPD?</b>")

    first.answer(review, "GPD", unsure=False, comment="")
    events = first.history(sequences[0].id)["events"]
    assert [(event["unsure"], event["comment"]) for event in events[:2]] == [
        (False, None),
        (True, "<b>or GPD?</b>"),
    ]


def test_time_adds_up_over_revisions_but_an_absence_is_capped(first, session):
    review = first.answer_next("LPD", seconds=5, key="a")
    first.answer(review, "LPD", seconds=2, key="b")
    absent = first.answer_next("LPD", seconds=86_400)

    assert session.get(Review, review["id"]).seconds == 7
    assert session.get(Review, absent["id"]).seconds == 600


def test_an_expert_can_go_back_through_their_answers(first):
    earlier, later = first.answer_next("LPD"), first.answer_next("Other")

    assert first.in_project("GET", "reviews") == [later, earlier]
    assert first.call("GET", f"/reviews/{earlier['id']}") == earlier


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"label": "lpd"}, "Use one of: Seizure, LPD"),
        ({"label": "LPD", "comment": "a\x00b"}, "comment"),
        ({"label": "LPD", "seconds": -1}, "seconds"),
        ({"label": "LPD", "neighbours": [{"id": 999, "seen": True}]}, "not a neighbour"),
        ({}, "label"),
    ],
)
def test_a_bad_answer_is_refused_with_its_cause(first, sequences, new_events, body, cause):
    response = first.client.put(f"/reviews/{first.next()['id']}", json=body)

    assert response.status_code == 422
    assert cause in response.json()["detail"]
    assert new_events(sequences[0]) == []


def test_a_review_is_its_experts_alone(first, second, chief, reader, client_for):
    path = f"/reviews/{first.next()['id']}"

    for other in (second.client, chief.client):
        assert other.get(path).status_code == 404
        assert other.put(path, json={"label": "LPD"}).status_code == 404
        assert other.post(f"{path}/undo").status_code == 404
    assert client_for(None).get(path).status_code == 401
    assert reader("reader", "reader").client.post("/projects/icu/reviews/next").status_code == 403


def test_the_time_on_a_review_is_exported_with_its_last_answer(
    session, project, sequences, first, cli
):
    finish_round(session, project, sequences[:1])
    first.answer(first.answer_next("GPD", seconds=4), "LPD", seconds=2.5)

    rows = csv.DictReader(cli("export", "icu", "history", "--details").stdout.splitlines())

    assert [(row["label"], row["seconds"]) for row in rows if row["seconds"]] == [("LPD", "6.5")]
