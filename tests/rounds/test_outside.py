import pytest
from hypothesis import given

from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.outside import read_stored
from tests.support.damage import EDITS, damaged
from tests.support.rounds import add_sequences

PATH = "/projects/icu/outside-probabilities"
CLASSES = "p_Seizure,p_LPD,p_GPD,p_LRDA,p_GRDA,p_Other"


def test_a_round_ranks_by_the_outside_model_and_shows_its_own_references(
    session, project, store, cohort, run_round, flags_of, client_for, admin
):
    truth = store(project, cohort())
    left_out = min(id_ for id_ in truth if session.get(Sequence, id_).label != truth[id_])
    rows = [
        ",".join([str(id_), *("0.95" if name == label else "0.01" for name in project.classes)])
        for id_, label in truth.items()
        if id_ != left_out
    ]
    response = client_for(admin).put(PATH, content="\n".join([f"sequence,{CLASSES}", *rows]))
    assert response.json() == {"sequences": 95, "labelled_without": 1}

    round_ = run_round(project, scoring="outside", strategies=["margin"], budget=96, epochs=1)
    wrong = {id_ for id_ in truth if session.get(Sequence, id_).label != truth[id_]}
    flags = flags_of(round_)
    assert {flag.sequence_id for flag in flags} == wrong - {left_out}
    assert all(f.references[0].label == f.suggested == truth[f.sequence_id] for f in flags)
    assert "for 1 labelled sequence," in round_.report["warnings"][-1]


def test_rows_are_placed_by_recording_and_start_and_replace_the_last_table(
    session, project, cli, tmp_path
):
    sequences = add_sequences(session, project)
    table = tmp_path / "model.csv"
    for name, start in (("ward-01", "0"), ("WARD-01.edf", "8,004")):
        header = f"File,Onset,{CLASSES}".replace(",", ";")
        table.write_text(f"{header}\n{name};{start};0,5;0,25;0,25;0;0;0\n", encoding="utf-16")
        outcome = cli("round", "probabilities", "icu", table, "--decimal", "comma")
        assert outcome.stdout == "Stored the probabilities of 1 sequence.\n"
    assert read_stored(session, project) == {sequences[1].id: [0.5, 0.25, 0.25, 0, 0, 0]}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("ward-01,3,1,0,0,0,0,0", 'line 3: no sequence of "ward-01" starts at "3" s'),
        ("ward-99,0,1,0,0,0,0,0", 'there is no recording "ward-99"'),
        ("ward-01,1e300,1,0,0,0,0,0", "line 3: start 1e+300 is too large"),
        ("ward-01,8,90,10,0,0,0,0", "sum to 100"),
        ("ward-01,8,1.5,-0.5,0,0,0,0", "are 1.5, -0.5, 0"),
        ("ward-01,8,nan,0,0,0,0,1", '"nan" is not a number'),
        ("ward-01,0,0,1,0,0,0,0", "an earlier row"),
    ],
)
def test_a_bad_row_is_named_and_the_last_table_stays(
    session, project, client_for, admin, row, message
):
    add_sequences(session, project, patients=1)
    client, good = client_for(admin), f"recording,start,{CLASSES}\nward-01,0,1,0,0,0,0,0\n"
    client.put(PATH, content=good).raise_for_status()
    response = client.put(PATH, params={"filename": "../mine.csv"}, content=good + row)
    assert response.status_code == 422
    assert "mine.csv" in response.json()["detail"]
    assert message in response.json()["detail"]
    assert client.get(PATH).json()["sequences"] == 1


def test_a_damaged_table_is_stored_or_refused(session, project, client_for, admin):
    (sequence,) = add_sequences(session, project, patients=1, per_patient=1)
    table = f"recording,start,{CLASSES}\n{sequence.recording.name},0,0.5,0.1,0.1,0.1,0.1,0.1\n"
    client = client_for(admin)
    assert client.put(PATH, content=table).status_code == 200

    @given(EDITS)
    def send(edits):
        response = client.put(PATH, content=bytes(damaged(table.encode(), edits)))
        assert response.status_code in (200, 422)

    send()
