import pytest
from sqlalchemy import select

from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.importing import preview_labels
from hamlet.data.labels.placement import Timeline
from hamlet.data.labels.tables import LabelEvent, Source
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.tables import Prediction
from hamlet.platform.projects.tables import Patient
from tests.support.label_files import (
    HEADER,
    add_recording,
    import_labels,
    read,
    sequences_of,
    write,
)


@pytest.fixture
def recording(session, project):
    return add_recording(session, project, "a")


@pytest.fixture
def add(session, project, recording, tmp_path):
    def add_rows(*rows, header=HEADER, **options):
        path = write(tmp_path, header + "\n".join(rows))
        return import_labels(session, project, path, **options)["a"]

    return add_rows


def sequence_at(session, second):
    return session.scalars(select(Sequence.id).filter_by(start_sample=200 * second)).one()


def test_later_labels_displace_the_grid_as_the_preview_says(
    session, project, recording, add, tmp_path
):
    assert sequences_of(session, recording) == dict.fromkeys([0, 16, 32, 48])
    scored = sequence_at(session, 16)
    session.add(Prediction(sequence_id=scored, predicted="LPD", probabilities=[1], embedding=b""))
    summary = add("a,,20,10,LPD")
    assert sequences_of(session, recording) == {0: None, 17: "LPD", 48: None}
    rows = read(tmp_path / "labels.csv").recordings["a"].rows
    assert summary == preview_labels(project, Timeline("a", recording.stretches), rows)


def test_a_sequence_with_a_history_stays_under_an_overlapping_row(session, project, recording, add):
    append_events(session, project, [NewEvent(sequence_at(session, 32), Source.MODEL, "GPD")])
    add("a,,0,32,Other")
    add("a,,20,10,LPD")
    expected = {0: "Other", 16: "Other", 17: "LPD", 32: None, 48: None}
    assert sequences_of(session, recording) == expected


def test_a_row_counts_once_however_it_is_spelt_and_again_after_a_different_one(
    session, recording, add
):
    assert add("a,,0,32,LPD", "a,,0,32,GRDA", "a,,0,32,LPD").label_events == 4
    assert sequences_of(session, recording)[0] == "LPD"
    assert add("a,,16,16,GPD").label_events == 1
    again = add("a.edf,,0:00:00,32.0,pled")
    assert (again.label_events, again.skipped, again.changed) == (1, 1, 1)
    assert sequences_of(session, recording)[16] == "LPD"
    assert add("a,,0,32,GRDA", "a,,0,32,LPD").label_events == 0


def test_a_new_sequence_ends_in_the_same_state_as_a_grid_window(session, add):
    add("a,,0,16,LPD", "a,,20,16,LPD")
    state = select(Sequence.label, Sequence.first_label, Sequence.reviewed, LabelEvent.label)
    assert session.execute(state.join(LabelEvent)).all() == [("LPD", "LPD", False, "LPD")] * 2


def test_each_rater_has_a_vote(session, add):
    add("a,0,16,LPD,ann", "a,0,16,LPD,bo", header="recording,start,duration,label,rater\n")
    assert session.scalars(select(LabelEvent.rater).order_by(LabelEvent.id)).all() == ["ann", "bo"]


def test_a_reviewed_label_is_replaced_only_on_request(session, project, recording, add, expert):
    add("a,,0,16,LPD")
    answer = NewEvent(sequence_at(session, 0), Source.REVIEW, "GPD", user_id=expert.id)
    append_events(session, project, [answer])
    add("a,0,16,GPD,bo", header="recording,start,duration,label,rater\n", replace_reviewed=True)
    summary = add("a,,0,16,Other")
    assert (summary.kept_reviewed, sequences_of(session, recording)[0]) == (1, "GPD")
    assert "--replace-reviewed" in summary.warnings[0]
    assert add("a,,0,16,Other", replace_reviewed=True).label_events == 1
    assert sequences_of(session, recording)[0] == "Other"
    assert add("a,,0,16,Other", replace_reviewed=True).label_events == 0


def test_a_later_table_names_a_placeholder_but_renames_nobody(session, recording, add):
    add("a,P7", header="recording,patient\n")
    assert session.scalars(select(Patient.code)).all() == ["P7"]
    assert 'stays with patient "P7"' in add("a,P8,0,16,LPD").warnings[0]
    assert recording.patient.code == "P7"
