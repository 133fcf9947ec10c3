import pytest

from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from tests.support.rounds import add_sequences, finish_round


@pytest.fixture
def sequences(session, project):
    return add_sequences(session, project, patients=2)


def found(client, **query):
    page = client.get("/projects/icu/sequences", params=query).json()
    return [item["sequence"]["id"] for item in page["items"]]


def test_filters_select_by_patient_class_flag_change_and_time(
    session, project, sequences, client_for, expert
):
    finish_round(session, project, flagged=sequences[:2])
    finish_round(session, project, flagged=sequences[2:4])
    client, ids = client_for(expert), [sequence.id for sequence in sequences]
    client.post(f"/projects/icu/sequences/{ids[0]}/labels", json={"label": "Seizure"})
    client.post(f"/projects/icu/sequences/{ids[5]}/labels", json={"label": "LPD"})

    assert found(client, patient="P02") == ids[6:]
    assert found(client, label="LPD") == [ids[1], ids[5], ids[7]]
    assert found(client, label="LPD", patient="P02") == [ids[7]]
    assert found(client, state="flagged") == ids[2:4]
    assert found(client, state="reviewed") == [ids[0], ids[5]]
    assert found(client, state="changed") == [ids[5]]
    assert found(client, state="unlabelled") == []
    assert found(client, recording_id=sequences[0].recording_id, second=16) == [ids[1]]
    counts = client.get("/projects/icu/counts").json()
    assert (counts["labelled"], counts["reviewed"], counts["changed"]) == (12, 2, 1)


def test_a_page_gives_the_total_and_no_file_name(sequences, client_for, expert):
    response = client_for(expert).get("/projects/icu/sequences?offset=10&limit=5")

    assert (response.json()["total"], len(response.json()["items"])) == (12, 2)
    assert "ward" not in response.text


def test_a_blind_flag_shows_neither_directly_nor_through_a_filter_or_the_timeline(
    session, project, sequences, client_for, expert
):
    hidden = sequences[0]
    finish_round(session, project, flagged=[hidden], blind=True)
    client = client_for(expert)

    details = client.get(f"/projects/icu/sequences/{hidden.id}").json()
    timeline = client.get(f"/projects/icu/recordings/{hidden.recording_id}/timeline").json()

    assert [field for field, value in details.items() if value] == ["sequence", "withheld"]
    assert hidden.id not in found(client, label="Seizure") + found(client, state="flagged")
    assert timeline["labels"][0]["start"] == timeline["predictions"][0]["start"] == 16


def test_the_timeline_merges_neighbours_of_one_class(
    session, project, sequences, client_for, admin
):
    finish_round(session, project, flagged=sequences[:1])

    path = f"/projects/icu/recordings/{sequences[0].recording_id}/timeline"
    timeline = client_for(admin).get(path).json()

    assert (timeline["duration"], len(timeline["labels"])) == (96, 6)
    assert timeline["predictions"][0] == {"start": 0, "duration": 32, "label": "LPD"}


def test_a_sequence_is_not_reached_through_another_project(session, sequences, client_for, admin):
    create_project(session, NewProject(name="other"))

    response = client_for(admin).get(f"/projects/other/sequences/{sequences[0].id}")

    assert response.status_code == 404
