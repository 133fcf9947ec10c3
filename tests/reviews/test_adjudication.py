from tests.support.rounds import finish_round


def cases(chief, which="waiting"):
    return chief.in_project("GET", f"adjudications?which={which}")["items"]


def decide(chief, sequence, label, **fields):
    return chief.in_project("PUT", f"adjudications/{sequence.id}", {"label": label, **fields})


def test_experts_without_a_majority_go_to_adjudication_with_all_they_said(
    session, project, sequences, first, second, third, chief
):
    finish_round(session, project, sequences[:2], raters=3, blind=True)
    first.answer(first.answer_next("GPD"), "LPD", comment="Left-sided after all.")
    first.answer_next("GPD")
    second.answer_next("LRDA", unsure=True)
    second.answer_next("Other")
    assert cases(chief) == []
    third.answer_all("GPD")

    (case,) = cases(chief)
    assert (case["sequence"]["id"], case["state"]) == (sequences[0].id, "disputed")
    assert [(a["user"], a["first_answer"], a["label"], a["comment"]) for a in case["answers"]] == [
        ("first-reader", None, "Seizure", None),
        ("expert1", "GPD", "LPD", "Left-sided after all."),
        ("expert2", "LRDA", "LRDA", None),
        ("expert3", "GPD", "GPD", None),
    ]
    totals = chief.in_project("GET", "adjudications")["totals"]
    assert totals == {"waiting": 1, "unsure": 1, "split": 1, "decided": 0}


def test_a_decision_stands_above_the_votes_until_it_is_undone(
    sequences, first, second, chief, label_of, new_events
):
    sequence = sequences[0]
    first.relabel(sequence.id, "LPD")
    second.relabel(sequence.id, "GPD")

    decide(chief, sequence, "LRDA")
    decide(chief, sequence, "LPD", comment="Lateralised.")
    decide(chief, sequence, "LPD", comment="Lateralised.")
    assert (label_of(sequence), cases(chief)) == ("LPD", [])
    assert cases(chief, "decided")[0]["decision"]["comment"] == "Lateralised."

    for _ in range(2):
        chief.in_project("DELETE", f"adjudications/{sequence.id}")
    assert (label_of(sequence), len(cases(chief))) == ("GPD", 1)
    assert [source for source, _ in new_events(sequence)[2:]] == [*["adjudication"] * 2, "undo"]


def test_contradicting_a_decision_reopens_the_case_but_keeps_the_label(sequences, first, chief):
    decide(chief, sequences[0], "LPD")

    assert first.relabel(sequences[0].id, "GPD")["label"] == "LPD"
    assert [case["state"] for case in cases(chief)] == ["disputed"]
    assert decide(chief, sequences[0], "LPD")["state"] == "decided"


def test_deciding_a_disputed_reference_takes_it_out_of_the_queue(sequences, first, chief):
    first.in_project("POST", "disputes", {"sequence_id": sequences[0].id, "comment": "Chewing."})
    assert cases(chief)[0]["dispute"] == {"user": "expert1", "comment": "Chewing."}

    decide(chief, sequences[0], "Other")
    assert (cases(chief), first.next()) == ([], None)

    chief.in_project("DELETE", f"adjudications/{sequences[0].id}")
    assert first.next()["disputed"]


def test_only_admins_adjudicate_and_assign(sequences, first, chief):
    case = f"/projects/icu/adjudications/{sequences[0].id}"
    refused = [
        first.client.get("/projects/icu/adjudications"),
        first.client.put(case, json={"label": "LPD"}),
        first.client.delete(case),
        first.client.get("/projects/icu/assignments"),
        first.client.post("/projects/icu/assignments", json={"to_user": first.user.name}),
    ]

    assert {response.status_code for response in refused} == {403}
    assert chief.client.delete("/projects/icu/adjudications/999").status_code == 404
