"""Several raters and blind rounds: nobody sees what could sway their own answer."""

import pytest

from tests.support.rounds import finish_round

WITHHELD = {"label": None, "withheld": True, "events": []}


def test_a_blind_review_reveals_nothing_until_the_first_answer(session, project, sequences, first):
    finish_round(session, project, sequences[:2], groups=[1, 1], blind=True)

    review = first.lease(1)[0]
    for shown in (review, first.call("GET", f"/reviews/{review['id']}"), first.skip(review)):
        assert (shown["label"], shown["suggestion"], shown["probabilities"]) == (None, None, None)
        assert shown["references"] == shown["contrasts"] == shown["neighbours"] == []
    assert first.history(sequences[0].id) == WITHHELD

    revealed = first.answer(review, "GPD")
    assert (revealed["label"], revealed["suggestion"]["label"]) == ("Seizure", "LPD")
    assert revealed["references"]
    assert first.history(sequences[0].id)["label"] == "GPD"


def test_the_blind_answer_survives_revision_and_undo(
    session, project, sequences, first, new_events
):
    finish_round(session, project, sequences[:1], blind=True)
    review = first.answer(first.answer_next("GPD"), "LPD")
    assert (review["first_answer"], review["answer"]) == ("GPD", "LPD")
    assert new_events(sequences[0]) == [("review", "GPD"), ("review", "LPD")]

    first.undo(review)
    assert first.answer(review, "Other")["first_answer"] == "GPD"


def test_a_colleagues_answer_is_withheld_until_ones_own(
    session, project, sequences, first, second, reader
):
    finish_round(session, project, sequences[:1], raters=2)
    first.answer_next("GRDA", comment="Frontal.")

    assert second.history(sequences[0].id) == WITHHELD
    review = second.next()
    assert review["label"] == "Seizure"
    assert "expert1" not in str(review)
    path = f"/projects/icu/sequences/{sequences[0].id}/labels"
    assert second.client.post(path, json={"label": "LPD"}).status_code == 409
    assert reader("reader", "reader").history(sequences[0].id)["label"] == "GRDA"

    second.answer(review, "LPD")
    assert second.history(sequences[0].id)["events"][1]["comment"] == "Frontal."


def test_the_projects_totals_do_not_betray_a_colleagues_answer(
    session, project, sequences, first, second
):
    finish_round(session, project, sequences[:1], raters=2)
    before = second.in_project("GET", "counts")
    first.answer_next("GRDA")

    assert first.in_project("GET", "counts")["changed"] == 1
    assert second.in_project("GET", "counts") == before


def test_a_references_history_does_not_betray_a_colleagues_answer(
    session, project, sequences, first, second
):
    finish_round(session, project, [sequences[0], sequences[7]], raters=2)
    before = second.next()
    first.answer_all("GRDA")

    assert second.next() == before
    assert before["references"][0]["sequence"]["id"] == sequences[7].id
    assert before["references"][0]["history"] == []


@pytest.mark.parametrize(("queued", "shown"), [([7], [13, 19]), ([7, 13, 19], [])])
def test_a_reference_that_awaits_a_blind_reading_is_never_shown(
    session, project, sequences, first, queued, shown
):
    finish_round(session, project, [sequences[index] for index in [0, *queued]], blind=True)

    references = first.answer_next("LPD")["references"]
    assert [r["sequence"]["id"] for r in references] == [sequences[index].id for index in shown]
    assert all(r["history"] for r in references)


def test_an_admin_is_kept_only_from_what_they_are_reading(session, project, sequences, chief):
    finish_round(session, project, sequences[:2], blind=True)
    chief.next()

    assert chief.history(sequences[0].id) == WITHHELD
    assert chief.history(sequences[1].id)["label"] == "LPD"


def test_nothing_stays_withheld_once_its_round_is_over(session, project, sequences, first):
    finish_round(session, project, sequences[:1], blind=True)
    first.next()
    finish_round(session, project, [])

    assert first.history(sequences[0].id)["label"] == "Seizure"


def test_an_adaptive_round_asks_a_third_only_where_two_differ(
    session, project, sequences, first, second, third, reader
):
    finish_round(session, project, sequences[:2], adaptive=True)
    first.answer_all("LPD")
    assert first.progress()["awaiting_others"] == 2
    second.answer_next("LPD")
    differing = second.answer_next("GPD")

    assert [review["sequence"] for review in third.answer_all("Other")] == [differing["sequence"]]
    assert reader("expert4").next() is None
