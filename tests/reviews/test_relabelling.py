from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject


def test_an_expert_relabels_any_sequence_and_can_take_it_back(sequences, first, new_events):
    first.relabel(sequences[0].id, "LPD", comment="Periodic.")
    history = first.relabel(sequences[0].id, "LPD", comment="Periodic.")
    assert history["label"] == "LPD"

    for _ in range(2):
        after = first.in_project("POST", f"label-events/{history['events'][0]['id']}/undo")
    assert after["label"] == "Seizure"
    assert new_events(sequences[0]) == [("relabel", "LPD"), ("undo", "LPD")]


def test_nobody_undoes_anothers_label_or_an_import(sequences, first, second):
    for event in first.relabel(sequences[0].id, "LPD")["events"]:
        response = second.client.post(f"/projects/icu/label-events/{event['id']}/undo")
        assert response.status_code == 403


def test_a_sequence_is_reached_only_through_its_own_project(session, sequences, chief):
    create_project(session, NewProject(name="other"))
    session.commit()
    path = f"/projects/other/sequences/{sequences[0].id}/labels"
    event_id = chief.relabel(sequences[0].id, "LPD")["events"][0]["id"]

    assert chief.client.get(path).status_code == 404
    assert chief.client.post(path, json={"label": "LPD"}).status_code == 404
    assert chief.client.post(f"/projects/other/label-events/{event_id}/undo").status_code == 404
