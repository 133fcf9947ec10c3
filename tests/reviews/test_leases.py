from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.rounds import finish_round


def sequence_ids(reviews):
    return [review["sequence"]["id"] for review in reviews]


def test_next_gives_the_open_review_until_it_is_answered(session, project, sequences, first):
    assert first.next() is None
    finish_round(session, project, [sequences[3], sequences[1]])

    assert first.next() == first.next()
    assert sequence_ids(first.answer_all("LPD")) == [sequences[3].id, sequences[1].id]
    assert first.client.post("/projects/icu/reviews/next").status_code == 204


@pytest.mark.parametrize("raters", [1, 3])
def test_experts_at_once_give_each_flag_just_its_answers(
    session, project, sequences, reader, raters
):
    finish_round(session, project, sequences, raters=raters)
    experts = [reader(f"expert{number}") for number in range(6)]

    with ThreadPoolExecutor(len(experts)) as pool:
        given = list(pool.map(lambda expert: sequence_ids(expert.answer_all("LPD")), experts))

    assert all(len(own) == len(set(own)) for own in given)
    assert Counter(i for own in given for i in own) == {s.id: raters for s in sequences}


def test_one_expert_asking_twice_at_once_gets_one_review(session, project, sequences, first):
    finish_round(session, project, sequences[:6])

    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(lambda _: first.next()["id"], range(4)))) == 1


def test_an_abandoned_review_returns_and_a_late_answer_still_counts(
    session, project, sequences, first, second, expire_leases, new_events
):
    finish_round(session, project, sequences[:1])
    abandoned = first.next()
    assert second.next() is None

    expire_leases()
    taken_over = second.next()
    assert taken_over["sequence"] == abandoned["sequence"]
    assert first.next() is None

    second.answer(taken_over, "GPD")
    first.answer(abandoned, "LPD")
    assert new_events(sequences[0]) == [("review", "GPD"), ("review", "LPD")]


def test_a_lapsed_review_that_nobody_took_is_leased_again(
    session, project, sequences, first, second, expire_leases
):
    finish_round(session, project, sequences[:1])
    review = first.next()
    expire_leases()

    assert first.next()["id"] == review["id"]
    assert second.next() is None


def test_a_batch_is_topped_up_in_order_and_can_be_released(
    session, project, sequences, first, second
):
    finish_round(session, project, sequences[:5])
    ids = [sequence.id for sequence in sequences]

    batch = first.lease(3)
    first.answer(batch[0], "LPD")
    assert sequence_ids(first.lease(3)) == ids[1:4]
    assert sequence_ids(second.lease(3)) == ids[4:5]

    first.in_project("DELETE", "reviews/leases")
    assert sequence_ids(second.lease(3)) == [ids[4], ids[1], ids[2]]


def test_a_skipped_flag_goes_to_others_and_returns_only_on_request(
    session, project, sequences, first, second
):
    finish_round(session, project, sequences[:2])
    skipped = [first.skip(first.next()), first.skip(first.next())]
    assert first.next() is None
    assert second.next()["sequence"] == skipped[0]["sequence"]

    first.in_project("DELETE", "reviews/skips")
    assert sequence_ids(first.lease(5)) == [sequences[1].id]


def test_a_comment_on_a_skip_is_kept_and_shown_to_admins(session, project, sequences, first, chief):
    finish_round(session, project, sequences[:2])
    first.skip(first.next(), comment="Electrode pop?")
    first.answer_next("LPD", comment="Clear")

    workload = chief.in_project("GET", "assignments")
    [skip] = workload["skip_comments"]
    assert (skip["sequence"]["id"], skip["comment"]) == (sequences[0].id, "Electrode pop?")
    assert workload["unanswered_flags"] == 1
    first.in_project("DELETE", "reviews/skips")
    assert first.next()["comment"] == "Electrode pop?"


def test_a_comment_on_a_skip_is_withheld_from_an_admin_who_has_yet_to_read_blind(
    session, project, sequences, first, chief
):
    finish_round(session, project, sequences[:1], blind=True)
    first.skip(first.next(), comment="Surely LPD")
    chief.next()

    assert chief.in_project("GET", "assignments")["skip_comments"] == []


def test_undoing_a_skip_does_not_take_the_flag_from_a_colleague(
    session, project, sequences, first, second
):
    finish_round(session, project, sequences[:1])
    review = first.skip(first.next())
    second.next()

    assert first.undo(review)["state"] == "open"
    assert first.next() is None


def test_a_new_round_replaces_the_queue_but_takes_late_answers(
    session, project, sequences, first, label_of
):
    finish_round(session, project, sequences[:3])
    answered, unanswered = first.answer_next("GPD"), first.next()
    finish_round(session, project, sequences[5:6])

    first.answer(unanswered, "GRDA")
    first.undo(answered)

    assert label_of(sequences[1]) == "GRDA"
    assert sequence_ids(first.answer_all("LPD")) == [sequences[5].id]


def test_progress_tells_finished_from_held_by_others(session, project, sequences, first, second):
    finish_round(session, project, sequences[:7])
    held = second.next()
    first.skip(first.next())
    for seconds in (2, 4, 6):
        first.answer_next("LPD", seconds=seconds)

    assert first.progress() == {
        "task": "correct",
        "preparing": False,
        "round": 1,
        "answered": 3,
        "remaining": 2,
        "skipped": 1,
        "held_by_others": 1,
        "awaiting_others": 0,
        "seconds_left": 8,
    }
    assert second.progress()["seconds_left"] is None

    second.answer(held, "LPD")
    second.answer_all("LPD")
    progress = first.progress()
    assert (progress["remaining"], progress["held_by_others"], progress["skipped"]) == (0, 0, 0)
