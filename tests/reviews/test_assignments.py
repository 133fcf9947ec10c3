from tests.support.rounds import finish_round


def transfer(chief, giver=None, to=None, count=None):
    ends = {"from_user": giver and giver.user.name, "to_user": to and to.user.name}
    return chief.in_project("POST", "assignments", ends | {"count": count})["moved"]


def assigned(chief):
    workload = chief.in_project("GET", "assignments")
    counts = {row["name"]: row["assigned"] for row in workload["experts"] if row["assigned"]}
    return counts, workload["unassigned"]


def test_assigned_work_waits_for_its_expert_without_a_time_limit(
    session, project, sequences, first, second, chief, expire_leases
):
    finish_round(session, project, sequences[:5])
    assert transfer(chief, to=first, count=3) == 3
    first.next()
    expire_leases()
    first.in_project("DELETE", "reviews/leases")

    assert assigned(chief) == ({"expert1": 3}, 2)
    assert len(second.answer_all("LPD")) == 2
    assert second.progress()["held_by_others"] == 3
    assert [r["sequence"]["id"] for r in first.answer_all("LPD")] == [s.id for s in sequences[:3]]


def test_reassigning_takes_what_the_giver_would_reach_last(
    session, project, sequences, first, second, chief
):
    finish_round(session, project, sequences[:4])
    transfer(chief, to=first)
    reading = first.next()

    assert transfer(chief, first, second, count=2) == 2
    assert first.next() == reading
    assert second.next()["sequence"]["id"] == sequences[2].id
    assert transfer(chief, first) == 2
    assert assigned(chief) == ({"expert2": 2}, 2)


def test_nobody_is_assigned_a_flag_twice(session, project, sequences, first, second, chief):
    finish_round(session, project, sequences[:3], raters=2)
    second.answer_next("LPD")

    assert [transfer(chief, to=first), transfer(chief, to=first)] == [3, 0]
    assert transfer(chief, first, second) == 2
    assert assigned(chief) == ({"expert1": 1, "expert2": 2}, 2)


def test_work_can_be_taken_from_someone_who_has_left_but_not_given_to_them(
    session, project, sequences, first, second, chief
):
    finish_round(session, project, sequences[:2])
    transfer(chief, to=first)
    first.user.active = False
    session.commit()

    row = chief.in_project("GET", "assignments")["experts"][0]
    assert (row["name"], row["can_review"], row["assigned"]) == ("expert1", False, 2)
    assert transfer(chief, first, second) == 2
    refusal = chief.client.post("/projects/icu/assignments", json={"to_user": first.user.name})
    assert "expert1 cannot review in icu" in refusal.json()["detail"]
    assert chief.client.post("/projects/icu/assignments", json={}).status_code == 422
