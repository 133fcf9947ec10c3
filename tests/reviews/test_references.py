from tests.support.rounds import finish_round


def reference_ids(review):
    return [reference["sequence"]["id"] for reference in review["references"]]


def test_a_references_history_has_the_experts_own_labels_first(
    session, project, sequences, first, second
):
    finish_round(session, project, sequences[:1])
    first.relabel(sequences[7].id, "LPD")
    second.relabel(sequences[7].id, "LPD")

    history = first.next()["references"][0]["history"]
    assert [(event["user"], event["own"]) for event in history] == [
        ("expert1", True),
        ("expert2", False),
        ("first-reader", False),
    ]


def test_a_reference_that_was_relabelled_since_the_round_is_left_out(
    session, project, sequences, first
):
    finish_round(session, project, sequences[:1])
    first.relabel(sequences[7].id, "GPD")

    assert reference_ids(first.next()) == [sequences[13].id, sequences[19].id]


def test_a_disputed_reference_goes_to_the_head_of_the_queue_once(
    session, project, sequences, first, second, label_of
):
    finish_round(session, project, sequences[:2])
    dispute = {"sequence_id": reference_ids(first.next())[0], "comment": "Bilateral."}
    first.in_project("POST", "disputes", dispute)
    first.in_project("POST", "disputes", dispute)
    assert first.next()["references"][0]["disputed"]

    review = second.answer_next("GPD")
    assert (review["disputed"], review["label"], label_of(sequences[7])) == (True, "LPD", "GPD")

    first.in_project("POST", "disputes", dispute)
    assert len(second.answer_all("LPD")) == 1


def test_disputing_what_is_in_the_queue_does_not_queue_it_twice(session, project, sequences, first):
    finish_round(session, project, [sequences[0], sequences[7]])
    first.in_project("POST", "disputes", {"sequence_id": sequences[7].id})

    assert first.next()["references"][0]["disputed"]
    assert len(first.answer_all("LPD")) == 2


def test_a_dispute_needs_no_round_and_outlives_the_next(session, project, sequences, first):
    first.in_project("POST", "disputes", {"sequence_id": sequences[7].id})
    assert first.next()["suggestion"] is None
    finish_round(session, project, sequences[:1])

    assert [review["disputed"] for review in first.answer_all("LPD")] == [True, False]
    assert first.client.post("/projects/icu/disputes", json={"sequence_id": 999}).status_code == 404
