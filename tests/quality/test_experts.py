import numpy as np
import pytest
from sqlalchemy import update

from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from hamlet.loop.reviews.tables import EntryKind
from hamlet.loop.rounds.tables import Prediction
from tests.support.rounds import finish_round, next_class


def value(figure):
    return figure["estimate"]["value"]


def label_all(session, project, user, labels):
    events = [NewEvent(sequence.id, Source.RELABEL, label, user.id) for sequence, label in labels]
    append_events(session, project, events)
    session.commit()


def test_the_pull_is_the_difference_between_shown_and_blind_flags(
    session, project, sequences, admin, expert, read_queue, get
):
    finish_round(session, project, flagged=sequences[:30], random_controls=1, blind_share=0.5)

    def follow_whatever_is_shown(entry):
        return [entry.label, entry.suggested] if entry.blind else entry.suggested

    read_queue(expert, follow_whatever_is_shown)
    [figures] = get(admin, "quality/experts")["experts"]
    assert value(figures["pull"]) == value(figures["switched"]) == 1
    assert 0.3 < figures["pull"]["estimate"]["low"] < 0.9


def test_a_round_with_no_blind_flags_says_nothing_of_the_pull(
    session, project, sequences, admin, expert, read_queue, get
):
    for flagged, blind in ((sequences[:10], False), (sequences[10:20], True)):
        finish_round(session, project, flagged=flagged, blind=blind)
        read_queue(expert, lambda entry: entry.suggested)
    assert get(admin, "quality/experts")["everyone"]["pull"] == {"sequences": 0, "estimate": None}


def test_repeats_measure_consistency_once_the_expert_has_finished_the_round(
    session, project, sequences, expert, read_queue, get
):
    finish_round(session, project, flagged=sequences[:12])
    read_queue(expert, lambda entry: entry.suggested)
    finish_round(session, project, flagged=sequences[20:21], repeat_controls=12, blind=True)
    changed = {sequence.id for sequence in sequences[:3]}

    def repeats_only(entry):
        if entry.kind is not EntryKind.REPEAT:
            return None
        return next_class(project, entry.label) if entry.sequence_id in changed else entry.label

    read_queue(expert, repeats_only)
    unfinished = get(expert, "quality/my-reading")
    assert (unfinished["rounds"], unfinished["figures"]["consistency"]["sequences"]) == ([], 0)

    read_queue(expert, lambda entry: entry.label)
    [round_] = get(expert, "quality/my-reading")["rounds"]
    assert (round_["number"], value(round_["consistency"])) == (2, 0.75)


def test_gold_sequences_measure_a_reader_and_are_used_to_allow_for_their_error(
    session, project, sequences, admin, expert, read_queue, get
):
    label_all(session, project, admin, [(sequence, sequence.label) for sequence in sequences[:20]])
    finish_round(session, project, flagged=[], gold_controls=20)
    missed = {sequence.id for sequence in sequences[:2]}
    read_queue(expert, lambda entry: "Other" if entry.sequence_id in missed else entry.label)
    assert value(get(admin, "quality/experts")["everyone"]["gold_accuracy"]) == 0.9
    figures = get(admin, "quality/rounds")[0]["figures"]
    assert (figures["rater_check"], figures["answered"]) == ("gold", 0)


def test_an_expert_sees_what_they_over_call_but_not_from_withheld_sequences(
    session, project, sequences, expert, make_user, get
):
    label_all(session, project, expert, [(sequence, "Seizure") for sequence in sequences[:20]])
    colleague = [(sequence, sequence.first_label) for sequence in sequences[:20]]
    label_all(session, project, make_user("ann"), colleague)
    calls = {row["label"]: row for row in get(expert, "quality/my-reading")["calls"]}
    assert (calls["Seizure"]["own_share"], calls["Seizure"]["panel_share"]) == (1, 0.5)
    assert calls["Seizure"]["difference"]["low"] > 0 > calls["LPD"]["difference"]["high"]

    finish_round(session, project, flagged=sequences[:12], blind=True)
    reading = get(expert, "quality/my-reading")
    assert (reading["compared"], reading["calls"]) == (8, [])


def test_lookalikes_that_an_expert_labelled_differently_are_paired(
    session, project, sequences, expert, get
):
    finish_round(session, project, flagged=[])
    angles = [0, 0.1, 0.01, 1.5, 1.51, 3]
    for sequence, angle in zip(sequences, angles, strict=False):
        embedding = np.array([np.cos(angle), np.sin(angle)], "<f2").tobytes()
        session.execute(
            update(Prediction).filter_by(sequence_id=sequence.id).values(embedding=embedding)
        )
    labels = ["LPD", "GPD", "GPD", "LRDA", "LRDA", "Other"]
    label_all(session, project, expert, zip(sequences, labels, strict=False))
    [pair] = get(expert, "quality/my-reading")["pairs"]
    sides = [(pair[side]["sequence"]["id"], pair[side]["label"]) for side in ("one", "other")]
    assert sides == [(sequences[0].id, "LPD"), (sequences[2].id, "GPD")]
    assert pair["similarity"] == pytest.approx(1, abs=0.001)
