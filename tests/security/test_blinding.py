"""Every route, called by an expert who has yet to read some sequences blind.

The expert calls them all, everything that is secret from them changes, and they call them all
again. A response that differs has given something away.
"""

import json

import pytest
from sqlalchemy import select, update

from hamlet.data.appearances.store import store_appearances
from hamlet.data.labels.tables import LabelEvent
from hamlet.data.sequences.schemas import SequenceState
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.tables import QueueEntry
from hamlet.loop.rounds.tables import Flag, Prediction, Reference
from tests.security.access import EXPERT, REFUSALS
from tests.support.busy_project import plain_report
from tests.support.rounds import add_sequences, finish_round

# These are about an account or the service, and never look into a project.
OUTSIDE_PROJECTS = """
    check_health get_session sign_in sign_out set_up_first_admin change_password change_preferences
    list_sign_in_methods begin_single_sign_on finish_single_sign_on list_tokens create_token
    revoke_token check_invitation accept_invitation
"""
PLAIN_REQUESTS = """
    next_review lease_reviews release_leases restore_skipped get_review_progress skip_review
    undo_review get_practice list_answered_reviews list_projects get_project count_project
    list_patients list_rounds get_round get_round_report get_round_gallery get_first_labels
    get_sequence get_timeline get_history get_sequence_description undo_label list_episodes
    undo_episode_edit summarise_patients list_round_progress get_own_reading get_search_coverage
"""


def requests_for(secret_id, open_id, answered_id):
    """By operation, the requests to make. `ids` replace those that lead to a secret sequence."""
    return {name: [{}] for name in PLAIN_REQUESTS.split()} | {
        "get_review": [{}, {"ids": {"review_id": answered_id}}],
        "answer_review": [{"ids": {"review_id": answered_id}, "json": {"label": "GPD"}}],
        "dispute_reference": [{"json": {"sequence_id": secret_id}}],
        "label_sequence": [{"json": {"label": "LPD"}}],
        "edit_episodes": [{"json": {"added": [{"start": 2, "duration": 12, "label": "LPD"}]}}],
        "list_similar_sequences": [{}, {"ids": {"sequence_id": open_id}, "params": {"limit": 99}}],
        "get_signal": [{"params": {"start": 0, "duration": 1}}],
        "get_spectrograms": [{"params": {"around": 0}}],
        "list_nearby_labels": [{"params": {"around": 0}}],
        "get_patient_overview": [{"params": {"patient": "P01"}}],
        "get_patient_spectrograms": [{"params": {"patient": "P01", "duration": 16}}],
        "list_sequences": [
            {},
            *({"params": {"label": label}} for label in ("Seizure", "LPD", "GRDA")),
            *({"params": {"state": state.value}} for state in SequenceState),
        ],
    }


@pytest.fixture(scope="module")
def routes(app):
    """The method and path of each operation that an expert may call, those that write first."""
    found = [
        (operation["operationId"], (method, path.removeprefix("/api/v1")))
        for path, methods in app.openapi()["paths"].items()
        for method, operation in methods.items()
        if EXPERT not in REFUSALS.get(operation["operationId"], ())
    ]
    return dict(sorted(found, key=lambda route: route[1][0] == "get"))


def test_every_route_that_an_expert_may_call_is_known_here(routes):
    assert set(routes) == {*OUTSIDE_PROJECTS.split(), *requests_for(1, 2, 3)}
    assert [name for name in OUTSIDE_PROJECTS.split() if "project" in routes[name][1]] == []


def test_no_route_tells_an_expert_anything_of_what_they_have_yet_to_read_blind(
    routes, session, project, expert, make_user, client_for
):
    sequences = add_sequences(session, project, patients=3)
    # Two of the secret ones are the only references for the suggestion that is revealed first.
    answered, *secret = (sequences[index] for index in (12, 0, 1, 7, 8))
    round_ = finish_round(session, project, [answered, *secret], blind=True, raters=2)
    store_appearances(session, project, [each.id for each in sequences])
    round_.report = plain_report(project)
    blinded, colleague = client_for(expert), client_for(make_user("colleague"))
    reader = client_for(make_user("reader", "reader"))
    first, second = blinded.post("/projects/icu/reviews/leases?count=2").json()
    revealed = blinded.put(f"/reviews/{first['id']}", json={"label": "GPD"}).json()
    requests = requests_for(secret[0].id, sequences[2].id, first["id"])
    edits = f"/projects/icu/recordings/{secret[0].recording_id}/episode-edits"
    drawn = blinded.post(edits, json={"added": [{"start": 80, "duration": 9, "label": "GPD"}]})
    ids = {
        "name": "icu",
        "number": 1,
        "review_id": second["id"],
        "sequence_id": secret[0].id,
        "recording_id": secret[0].recording_id,
        "event_id": session.scalar(select(LabelEvent.id).filter_by(sequence_id=secret[0].id)),
        "edit_id": drawn.json()["edits"][0]["id"],
    }

    def call_all(client, methods=("post", "put", "patch", "delete", "get")):
        responses = {}
        for name, (method, path) in routes.items():
            for number, request in enumerate(requests.get(name, []) if method in methods else []):
                options = {key: request[key] for key in request.keys() - {"ids"}}
                url = path.format_map(ids | request.get("ids", {}))
                response = client.request(method, url, **options)
                assert response.status_code not in (404, 422, 500) or client is reader, name
                responses[name, number] = response.status_code, content_of(response)
        return responses

    # The first time, the requests that write have an effect of their own.
    call_all(blinded, ("post", "put", "patch", "delete"))
    before, open_before = call_all(blinded), call_all(reader, ("get",))
    change_the_secrets(session, colleague, secret)
    after, open_after = call_all(blinded), call_all(reader, ("get",))

    assert [key for key in before if before[key] != after[key]] == []
    shown = [each for kind in ("references", "memory_references") for each in revealed[kind]]
    assert not {each["sequence"]["id"] for each in shown} & {each.id for each in secret}
    # A reader is kept from nothing, which shows that the change can be seen at all.
    seen = {
        name
        for name, number in open_before
        if open_before[name, number] != open_after[name, number]
    }
    assert seen >= {"count_project", "get_sequence", "get_history", "get_timeline", "list_episodes"}


def content_of(response):
    """The header of a safetensors file has its keys in any order, so it is parsed."""
    if response.headers.get("content-type") != "application/octet-stream":
        return response.content
    end = 8 + int.from_bytes(response.content[:8], "little")
    return json.loads(response.content[8:end]), response.content[end:]


def change_the_secrets(session, colleague, secret):
    """A colleague answers, the first labels change places, and the model changes its mind."""
    first_labels = {each.id: other.label for each, other in zip(secret, secret[::-1], strict=True)}
    for review in colleague.post("/projects/icu/reviews/leases").json():
        if review["sequence"]["id"] in first_labels:
            answer = {"label": "GRDA", "comment": "Frontal.", "unsure": True}
            assert colleague.put(f"/reviews/{review['id']}", json=answer).is_success
    opinion = {"probabilities": [0, 0, 0, 1, 0, 0], "channel_probabilities": [0.5] * 16}
    for sequence_id, label in first_labels.items():
        session.execute(update(Sequence).filter_by(id=sequence_id).values(first_label=label))
        changes = {
            QueueEntry: opinion | {"suggested": "LRDA", "predicted": "LRDA"},
            Flag: opinion | {"suggested": "LRDA"},
            Prediction: opinion | {"predicted": "LRDA"},
            Reference: {},
        }
        for table, values in changes.items():
            own = update(table).filter_by(sequence_id=sequence_id)
            session.execute(own.values(label=label, **values))
    session.commit()
