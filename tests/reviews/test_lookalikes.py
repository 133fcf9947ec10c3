"""References and searches by appearance. `finish_round` suggests LPD for a Seizure label."""

import numpy as np
import pytest
from sqlalchemy import Integer, cast, func, select, update

from hamlet.data.appearances.store import store_appearances
from hamlet.data.appearances.tables import Appearance
from hamlet.data.sequences.tables import Sequence
from hamlet.features.browse import similarity
from hamlet.loop.reviews import lookalikes
from hamlet.loop.reviews.references import choose_references
from hamlet.loop.rounds.tables import Prediction
from hamlet.platform.database.locks import Lock
from hamlet.platform.jobs.operations import file_job
from hamlet.platform.jobs.tables import Job, JobKind, JobState
from hamlet_worker.loops import run_waiting_jobs
from hamlet_worker.runner import run_job
from hamlet_worker.tasks import measure
from tests.support.patterns import LEFT_TEMPORAL, RIGHT_TEMPORAL, add_window, discharges, window
from tests.support.rounds import finish_round


@pytest.fixture
def add(session, project):
    def add_discharges(patient, frequency_hz, label="LPD", field=LEFT_TEMPORAL):
        signal = window(discharges(frequency_hz), field)
        return add_window(session, project, patient, signal, label)

    return add_discharges


@pytest.fixture
def publish(session, project):
    def measured_round(*flagged, **plan):
        store_appearances(session, project, session.scalars(select(Sequence.id)).all())
        finish_round(session, project, list(flagged), **plan)

    return measured_round


def ids(found):
    return [each["sequence"]["id"] for each in found]


def test_references_are_chosen_by_their_looks_and_the_memorys_stay_at_hand(add, publish, first):
    flag, contrast = add("A", 1, "Seizure"), add("B", 3, "Seizure")
    memory = [add("B", hertz) for hertz in (2.5, 2.2, 1.5)]
    opposite = add("C", 1, field=RIGHT_TEMPORAL)
    add("A", 1)
    publish(flag)

    review = first.next()
    assert ids(review["references"]) == [opposite.id, memory[2].id, memory[1].id]
    best, _, worst = review["references"]
    assert (best["source"], best["mirrored"], best["alike"]) == ("look-alike", True, True)
    assert (worst["mirrored"], worst["alike"]) == (False, False)
    assert best["history"][0]["label"] == "LPD"
    assert ids(review["memory_references"]) == [each.id for each in memory]
    assert review["memory_references"][1] == worst | {"source": "memory"}
    assert ids(review["contrasts"]) == [contrast.id]


def test_a_large_class_is_searched_by_its_confirmed_labels_first(
    session, add, publish, first, monkeypatch
):
    monkeypatch.setattr(lookalikes, "_CHECKED_PER_CLASS", 1)
    flag, confirmed = add("A", 1, "Seizure"), add("B", 2.5)
    for patient in "CDE":
        add(patient, 1)
    confirmed.reviewed = True
    publish(flag)

    assert ids(first.next()["references"]) == [confirmed.id]


def test_the_queue_is_free_while_references_are_chosen(
    session, project, add, publish, first, monkeypatch
):
    publish(add("A", 1, "Seizure"))
    try_lock = select(func.pg_try_advisory_xact_lock(Lock.QUEUE.value, cast(project.id, Integer)))
    was_free = []

    def try_the_queue(*arguments):
        was_free.append(session.scalar(try_lock))
        session.rollback()
        return choose_references(*arguments)

    monkeypatch.setattr("hamlet.loop.reviews.showing.choose_references", try_the_queue)
    first.next()

    assert was_free == [True]


def test_a_doubted_label_is_no_reference_until_an_expert_confirms_it(session, add, publish, first):
    flag, far = add("A", 1, "Seizure"), add("B", 2)
    flagged, unlikely = add("C", 1), add("D", 1.1)
    publish(flag, flagged)
    doubt = {"predicted": "Other", "probabilities": [0.02] * 5 + [0.9]}
    session.execute(update(Prediction).filter_by(sequence_id=unlikely.id).values(doubt))
    session.commit()
    assert ids(first.next()["references"]) == [far.id]

    first.relabel(unlikely.id, "LPD")
    assert ids(first.next()["references"]) == [unlikely.id, far.id]


def test_a_kept_pool_shows_nothing_that_was_relabelled_since(add, publish, first, monkeypatch):
    monkeypatch.setattr(lookalikes, "_FEWEST_KEPT", 1)
    flag, near, far = add("A", 1, "Seizure"), add("B", 1), add("C", 2)
    publish(flag)
    assert ids(first.next()["references"]) == [near.id, far.id]
    first.relabel(near.id, "GPD")
    assert ids(first.next()["references"]) == [far.id]


def test_references_come_from_as_many_patients_as_there_are(add, publish, first):
    flag, best = add("A", 1, "Seizure"), add("B", 1)
    add("B", 1.05)
    others = add("C", 1.3), add("D", 1.6)
    publish(flag)
    assert ids(first.next()["references"]) == [best.id, *(each.id for each in others)]


def test_the_own_patient_is_shown_only_where_there_is_no_other(add, publish, first):
    flag, own = add("A", 1, "Seizure"), add("A", 1)
    publish(flag)
    assert ids(first.next()["references"]) == [own.id]


@pytest.mark.parametrize("measured", [True, False])
def test_a_tiny_blind_round_shows_no_reference_rather_than_a_withheld_label(
    session, project, add, publish, first, measured
):
    flag, withheld = add("A", 1, "Seizure"), add("B", 1)
    if measured:
        publish(flag, withheld, blind=True)
    else:
        finish_round(session, project, [flag, withheld], blind=True)

    revealed = first.answer_next("LPD")
    assert revealed["suggestion"]["label"] == "LPD"
    assert revealed["references"] == revealed["memory_references"] == []


def test_a_round_that_measured_nothing_shows_its_memory(session, project, add, first):
    flag, reference = add("A", 1, "Seizure"), add("B", 1)
    finish_round(session, project, [flag])

    [shown] = first.next()["references"]
    assert shown["sequence"]["id"] == reference.id
    assert (shown["source"], shown["similarity"], shown["alike"]) == ("memory", 0.9, None)


def test_a_search_needs_no_round_and_finds_unlabelled_sequences_too(session, project, add, first):
    wanted, own = add("A", 1), add("A", 1.05, None)
    opposite, faster = add("B", 1.2, field=RIGHT_TEMPORAL), add("C", 2.5, "Seizure")
    flat = add_window(session, project, "D", np.zeros((16, 3200), np.float32))

    found = first.in_project("GET", f"sequences/{wanted.id}/similar")
    assert ids(found) == [own.id, opposite.id, faster.id]
    assert [(each["label"], each["alike"], each["mirrored"]) for each in found] == [
        (None, True, False),
        ("LPD", True, True),
        ("Seizure", False, False),
    ]
    others = first.in_project("GET", f"sequences/{wanted.id}/similar?other_patients=true&limit=1")
    assert ids(others) == [opposite.id]
    refused = first.client.get(f"/projects/icu/sequences/{flat.id}/similar")
    assert (refused.status_code, "too little signal" in refused.text) == (409, True)


def test_a_search_files_one_job_that_measures_the_rest(session, sequences, first, monkeypatch):
    monkeypatch.setattr(similarity, "_FEWEST_SEARCHED", 4)
    path = f"sequences/{sequences[0].id}/similar?limit=100"
    assert len(first.in_project("GET", path)) == len(first.in_project("GET", path)) < 5
    assert session.scalars(select(Job.kind)).all() == [JobKind.MEASURE]

    run_waiting_jobs()
    assert first.in_project("GET", "search-coverage") == {"searched": 24, "sequences": 24}
    assert len(first.in_project("GET", path)) == 23


def test_measuring_gives_way_to_another_job(session, project, sequences, monkeypatch):
    monkeypatch.setattr(measure, "_WINDOWS_BETWEEN_COMMITS", 3)
    measuring = file_job(session, JobKind.MEASURE, project, {})
    file_job(session, JobKind.PREDICT, project, {})
    session.commit()

    run_job(measuring.id)
    assert session.scalar(select(func.count(Appearance.id))) == 3
    waiting = select(Job.kind).filter_by(state=JobState.QUEUED).order_by(Job.id)
    assert session.scalars(waiting).all() == [JobKind.PREDICT, JobKind.MEASURE]


def test_the_gallerys_map_puts_lookalikes_side_by_side(add, publish, first):
    slow, also_slow, fast = add("A", 0.6), add("B", 0.6, "GPD"), add("C", 2.4)
    publish()
    at = {
        each["sequence"]["id"]: np.array([each["x"], each["y"]])
        for each in first.in_project("GET", "rounds/1/gallery")
    }
    assert np.linalg.norm(at[slow.id] - at[also_slow.id]) < 0.1
    assert np.linalg.norm(at[slow.id] - at[fast.id]) > 3
