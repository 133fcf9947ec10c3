import numpy as np
import pytest
from sqlalchemy import select

from hamlet.data.recordings.signal_store import read_signal
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.tables import PatientFold
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from hamlet.workflows.corrections.ownership import SHARED_TABLES, rows_by_table
from hamlet.workflows.tables import metadata
from tests.support.busy_project import dump_tables
from tests.support.label_files import HEADER, write
from tests.support.recording_files import write_edf
from tests.support.rounds import add_sequences, finish_round


def test_a_recording_is_read_anew_and_keeps_its_labels(session, project, cli, export, tmp_path):
    path = write_edf(tmp_path / "a.edf", stretches=[(0, 32)])
    cli("import", "icu", path, "--labels", write(tmp_path, HEADER + "a,P1,0,32,LPD"))
    finish_round(session, project, session.scalars(select(Sequence)).all())
    recording = session.scalars(select(Recording)).one()
    signal, history = read_signal(session, recording, 0, 400), export("history")

    assert "--replace-signal" in cli("import", "icu", path, "--invert").stderr
    replaced = cli("import", "icu", path, "--invert", "--replace-signal")

    assert "Replaced the signal of 1 recording" in replaced.stdout
    np.testing.assert_allclose(read_signal(session, recording, 0, 400), -signal, atol=0.01)
    assert (export("history"), export("predictions").count("\n")) == (history, 1)
    assert "unchanged" in cli("import", "icu", path, "--invert").stdout
    shorter = write_edf(path, stretches=[(0, 16)])
    assert "would not fit" in cli("import", "icu", shorter, "--replace-signal").stderr


def test_a_recording_follows_its_patient_and_a_leak_into_the_test_set_is_told(
    busy, session, cli, client
):
    renamed = cli("recording", "set-patient", "icu", "ward-02", "P20")
    moved = cli("recording", "set-patient", "icu", "ward-01", "P03")
    cli("recording", "set-patient", "icu", "ward-01", "P10")

    assert "Warning" not in renamed.stderr
    assert "moves to the test set" in moved.stderr
    assert "In round 1, this patient was both in the test set and in training" in moved.stderr
    assert (
        "test figures may be too good" in client.get("/projects/icu/rounds/1").json()["warnings"][0]
    )
    folds = select(Recording.name, PatientFold.fold).where(
        PatientFold.patient_id == Recording.patient_id
    )
    assert dict(session.execute(folds).all()) == {"ward-01": None, "ward-02": 1, "ward-03": None}
    assert client.get("/projects/icu/patients").json() == ["P03", "P10", "P20"]


def test_a_recording_is_removed_by_its_name_and_its_patient_keeps_the_others(
    busy, session, cli, client, export, assert_all_opens
):
    cli("recording", "set-patient", "icu", "ward-02", "P01")
    others = export("history", recording=["ward-01", "ward-03"])

    refused = cli("recording", "remove", "icu", "ward-02", stdin="yes\n")
    assert "This deletes 1 recording, 7 sequences" in refused.stderr
    assert "Nothing was changed" in refused.stderr
    assert cli("recording", "remove", "icu", "ward-02", stdin="ward-02\n").exit_code == 0

    assert export("history") == others
    assert client.get("/audit?patient=P01&kind=admin").json()[0]["act"] == "remove_recording"
    assert_all_opens(busy.ids)
    path = f"/projects/icu/recordings/{busy.ids['recording_id']}/removal"
    assert client.get(path).json() == client.post(path, json={"confirm": "ward-01"}).json()
    assert "P01" not in str(dump_tables(session))


def test_every_table_leads_to_a_project_or_is_known_to_be_shared(project):
    owned = {table.name for table in rows_by_table(project)}

    assert owned ^ SHARED_TABLES == set(metadata.tables), "decide in corrections/ownership.py"


def test_deleting_a_project_leaves_only_the_others_the_users_and_the_log(
    request, session, cli, client
):
    other = create_project(session, NewProject(name="other"))
    finish_round(session, other, add_sequences(session, other, patients=2)[:2])
    before = dump_tables(session)
    request.getfixturevalue("busy")
    assert client.post("/projects/icu/removal", json={"confirm": "ICU"}).status_code == 422

    deleted = cli("project", "delete", "icu", stdin="icu\n")

    assert "Deleted 3 recordings, 20 sequences" in deleted.stderr
    after = dump_tables(session)
    assert after["projects"] == [row for row in before["projects"] if ",other," in row]
    for name in {*before, *after} - SHARED_TABLES - {"projects"}:
        assert after.get(name) == before.get(name), name
    assert client.get("/audit?project=icu").json()[0]["act"] == "delete_project"


def test_a_renamed_project_keeps_its_audit_log(project, cli, client, export):
    export("labels")
    cli("project", "create", "taken")

    assert client.patch("/projects/icu", json={"name": "taken"}).status_code == 409
    assert cli("project", "rename", "icu", "ward").exit_code == 0

    assert client.get("/projects/icu").status_code == 404
    assert len(client.get("/audit?project=ward&kind=export").json()) == 1


@pytest.mark.parametrize("reopened", [False, True])
def test_an_archived_project_is_read_only_but_keeps_an_answer_in_flight(
    session, project, cli, client, export, tmp_path, reopened
):
    finish_round(session, project, add_sequences(session, project, patients=2)[:2])
    review = client.post("/projects/icu/reviews/next").json()
    assert client.patch("/projects/icu", json={"archived": True}).json()["archived"]
    if reopened:
        cli("project", "reopen", "icu")

    assert client.put(f"/reviews/{review['id']}", json={"label": "GPD"}).is_success
    assert "GPD" in export("labels")
    allowed = [
        client.post("/projects/icu/reviews/next").is_success,
        not cli(
            "import", "icu", "--labels", write(tmp_path, HEADER + "ward-01,,0,16,LPD")
        ).exit_code,
        not cli("class", "add", "icu", "BIPD").exit_code,
        client.post("/projects/icu/rounds").is_success,
    ]
    assert allowed == [reopened] * 4
    assert ("is archived" in cli("round", "run", "icu").stderr) is not reopened
