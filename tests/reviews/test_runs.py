import pytest

from tests.support.rounds import finish_round


@pytest.fixture(autouse=True)
def a_run_and_a_single(session, project, sequences):
    flagged = [sequences[1], sequences[9], sequences[0], sequences[2]]
    finish_round(session, project, flagged, groups=[1, 2, 1, 1])


def with_neighbours(review, *seen):
    pairs = zip(review["neighbours"], seen, strict=True)
    return [{"id": neighbour["id"], "seen": shown} for neighbour, shown in pairs]


def test_a_run_is_leased_whole_and_listed_once(sequences, first, second):
    (review,) = first.lease(1)

    assert review["sequence"]["id"] == sequences[1].id
    assert [neighbour["sequence"]["start"] for neighbour in review["neighbours"]] == [0, 32]
    assert [other["sequence"]["id"] for other in second.lease(5)] == [sequences[9].id]


def test_answering_a_run_records_which_windows_were_seen(sequences, first):
    review = first.lease(1)[0]
    first.answer(review, "GRDA", neighbours=with_neighbours(review, True, False))

    latest = [first.history(sequence.id)["events"][0] for sequence in sequences[:3]]
    assert [(event["label"], event["seen"]) for event in latest] == [
        ("GRDA", True),
        ("GRDA", True),
        ("GRDA", False),
    ]
    assert first.progress()["answered"] == 3


def test_undo_takes_back_the_whole_run(sequences, first, label_of):
    review = first.lease(1)[0]
    first.answer(review, "GRDA", neighbours=with_neighbours(review, True, True))

    assert first.undo(review)["neighbours"] == review["neighbours"]
    assert [label_of(sequence) for sequence in sequences[:3]] == ["Seizure", "LPD", "GPD"]


def test_neighbours_left_out_of_an_answer_come_up_next(sequences, first):
    first.answer(first.lease(1)[0], "GRDA")

    (rest,) = first.lease(1)
    assert rest["sequence"]["id"] == sequences[0].id
    assert [neighbour["sequence"]["id"] for neighbour in rest["neighbours"]] == [sequences[2].id]


def test_a_client_that_knows_no_runs_is_given_every_flag_singly(first):
    assert [review["neighbours"] for review in first.answer_all("LPD")] == [[]] * 4


def test_a_review_of_another_run_is_no_neighbour(first):
    review, other = first.lease(2)
    body = {"label": "LPD", "neighbours": [{"id": other["id"], "seen": True}]}

    assert first.client.put(f"/reviews/{review['id']}", json=body).status_code == 422
    assert first.progress()["answered"] == 0
