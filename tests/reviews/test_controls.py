from collections import Counter

from sqlalchemy import select

from hamlet.loop.reviews.tables import EntryKind, QueueEntry
from tests.support.rounds import add_sequences, finish_round


def entries_of(session, round_):
    query = select(QueueEntry).filter_by(round_id=round_.id).order_by(QueueEntry.position)
    return session.scalars(query).all()


def test_the_random_sample_is_drawn_from_flagged_sequences_too(session, project, sequences):
    round_ = finish_round(session, project, sequences[:6], random_controls=1000)

    entries = entries_of(session, round_)
    assert sorted(entry.sequence_id for entry in entries) == [s.id for s in sequences]
    assert {(entry.kind, entry.blind) for entry in entries} == {(EntryKind.RANDOM, True)}
    assert sorted(entry.rank for entry in entries if entry.rank) == [1, 2, 3, 4, 5, 6]


def test_controls_are_scattered_among_flags_of_which_a_share_is_blind(session, project):
    sequences = add_sequences(session, project, patients=8, per_patient=15)
    round_ = finish_round(session, project, sequences[:40], random_controls=30, blind_share=0.5)

    entries = entries_of(session, round_)
    flags = [entry for entry in entries if entry.kind is EntryKind.FLAG]
    assert [flag.rank for flag in flags] == sorted(flag.rank for flag in flags)
    assert 0.35 < sum(flag.blind for flag in flags) / len(flags) < 0.65
    assert 10 <= sum(entry.kind is EntryKind.RANDOM for entry in entries[: len(entries) // 2]) <= 20

    again = entries_of(session, finish_round(session, project, sequences[:40], random_controls=30))
    assert {entry.sequence_id for entry in again} != {entry.sequence_id for entry in entries}


def test_a_control_looks_like_any_blind_flag(session, project, sequences, first):
    groups = [1, 1, 1, 2]
    round_ = finish_round(session, project, sequences[:4], groups, random_controls=4, blind_share=1)
    assert {entry.kind for entry in entries_of(session, round_)} == {"flag", "random"}

    reviews = first.lease(20)
    assert len(reviews) == len(entries_of(session, round_))
    assert len({str(review | {"id": None, "sequence": None}) for review in reviews}) == 1
    assert all(first.history(review["sequence"]["id"])["withheld"] for review in reviews)
    for review in reviews:
        revealed = first.answer(review, "Other")
        assert revealed["references"][0]["label"] == revealed["suggestion"]["label"]


def test_an_answer_does_not_tell_a_control_from_a_flag_until_the_round_is_read(
    session, project, sequences, first
):
    finish_round(session, project, sequences[:2], random_controls=3, blind_share=1)
    *reviews, last = first.lease(20)

    for review in reviews:
        revealed = first.answer(review, "Other")
        assert (revealed["label"], revealed["contrasts"]) == (None, [])
        details = first.in_project("GET", f"sequences/{review['sequence']['id']}")
        assert (details["withheld"], details["suggested"]) == (True, None)
    assert first.in_project("GET", "sequences?state=flagged")["total"] == 0

    assert first.answer(last, "Other")["label"]
    assert all(review["label"] for review in first.in_project("GET", "reviews"))


def test_a_repeat_goes_to_its_own_expert_and_leaves_the_label(
    session, project, sequences, first, second, label_of
):
    finish_round(session, project, sequences[:1])
    earlier = first.answer_next("LPD")
    round_ = finish_round(session, project, [], repeat_controls=5)

    assert [entry.repeats_id for entry in entries_of(session, round_)] == [earlier["id"]]
    assert (second.next(), second.progress()["held_by_others"]) == (None, 0)
    assert first.history(sequences[0].id)["withheld"]
    assert first.in_project("GET", "reviews") == []
    assert first.answer_next("GPD")["blind"]
    assert len(first.in_project("GET", "reviews")) == 2
    assert label_of(sequences[0]) == "LPD"


def test_gold_is_agreed_or_adjudicated_and_keeps_its_label(
    session, project, sequences, first, second, chief, label_of
):
    chief.in_project("PUT", f"adjudications/{sequences[3].id}", {"label": "GRDA"})
    first.relabel(sequences[4].id, "GRDA")
    first.relabel(sequences[5].id, "GRDA")
    round_ = finish_round(session, project, sequences[:1], gold_controls=5)

    entries = entries_of(session, round_)
    assert Counter(entry.kind for entry in entries) == {"gold": 2, "flag": 1}
    assert all(entry.blind for entry in entries)
    second.answer_all("LPD")
    assert [label_of(sequence) for sequence in sequences[3:5]] == ["GRDA", "GRDA"]


def test_practice_offers_settled_sequences_that_are_not_in_the_queue(
    session, project, sequences, first, second, chief
):
    assert first.in_project("GET", "practice") == []
    for index in (0, 1):
        chief.in_project("PUT", f"adjudications/{sequences[index].id}", {"label": "Other"})
    second.relabel(sequences[2].id, "GPD")
    second.relabel(sequences[3].id, "GPD")
    finish_round(session, project, sequences[:1])

    items = sorted(first.in_project("GET", "practice"), key=lambda item: item["sequence"]["id"])
    assert [(item["label"], item["votes"], item["adjudicated"]) for item in items] == [
        ("Other", {"LPD": 1}, True),
        ("GPD", {"GPD": 2}, False),
    ]
