"""Every route of the OpenAPI document, by every kind of caller."""

import logging

import pytest

from hamlet.base.logs import REQUEST_LOGGER
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from tests.security.access import ADMIN, EXPERT, NOBODY, READER, REFUSALS, STRANGERS
from tests.support.busy_project import dump_tables

PREFIX = "/api/v1"
QUERY = {"start": 0, "duration": 16, "around": 0, "offset": 0, "patient": "P01"}
# Valid, so that an id in the path is looked up. Any other operation gets an empty object.
BODIES = {
    "answer_review": {"label": "LPD"},
    "begin_upload": {"path": "a.edf", "size": 1, "fingerprint": "1"},
    "correct_patient": {"patient": "P01"},
    "decide_case": {"label": "LPD"},
    "edit_episodes": {"added": [{"start": 0, "duration": 1, "label": None}]},
    "label_sequence": {"label": "LPD"},
    "remove_recording": {"confirm": "another"},
}
CALLERS = (NOBODY, *STRANGERS, READER, EXPERT, ADMIN)
# An empty body or the project's state may stand in the way of a change.
CHANGED = [200, 201, 202, 204, 409, 422]
# Single sign-on is off, so these lead back to the page.
ADMITTED = {"begin_single_sign_on": [303], "finish_single_sign_on": [303]}
# They take away what other calls need, so they come last, in this order.
LAST = [
    "cancel_job",
    "remove_upload",
    "discard_import",
    "remove_member",
    "remove_webhook",
    "revoke_token",
]


@pytest.fixture(scope="module")
def operations(app):
    """(id, method, path, the names of the query's required parameters); those that read first."""
    found = [
        (
            operation["operationId"],
            method,
            path.removeprefix(PREFIX),
            [
                p["name"]
                for p in operation.get("parameters", [])
                if p["in"] == "query" and p["required"]
            ],
        )
        for path, methods in app.openapi()["paths"].items()
        for method, operation in methods.items()
    ]
    return sorted(found, key=lambda o: (LAST.index(o[0]) if o[0] in LAST else -1, o[1] != "get"))


@pytest.fixture
def call(busy, session, admin, expert, make_user, client_for):
    other = create_project(session, NewProject(name="other"))
    users = {NOBODY: None, ADMIN: admin, EXPERT: expert, READER: make_user("reader", "reader")}
    users |= {name: make_user(name, name.split()[1], [other]) for name in STRANGERS}
    clients = {name: client_for(user) for name, user in users.items()}
    values = busy.ids | {"kind": "labels", "username": make_user("colleague").name}

    def call_(caller, operation, **other_values):
        name, method, path, query = operation
        return clients[caller].request(
            method,
            path.format_map(values | other_values),
            params={key: QUERY[key] for key in query},
            json=None if method == "get" else BODIES.get(name, {}),
            follow_redirects=False,
        )

    return call_


def test_each_route_refuses_exactly_those_whom_it_should(operations, call, session, caplog):
    assert {name for name, *_ in operations} == set(REFUSALS), "decide in tests/security/access.py"
    before, wrong = dump_tables(session), {}

    for operation in operations:
        for caller, status in REFUSALS[operation[0]].items():
            if (response := call(caller, operation)).status_code != status:
                wrong[operation[0], caller] = response.status_code, response.text[:100]
    assert wrong == {}
    assert dump_tables(session) == before

    caplog.set_level(logging.INFO, REQUEST_LOGGER)
    for operation in operations:
        name, method, path, _ = operation
        admitted = [caller for caller in CALLERS if caller not in REFUSALS[name]]
        for caller in admitted[:1] if name in LAST else admitted:
            response = call(caller, operation)
            assert caplog.records[-1].fields["route"] == path
            if response.status_code not in ADMITTED.get(
                name, [200] if method == "get" else CHANGED
            ):
                wrong[name, caller] = response.status_code, response.text[:100]
    assert wrong == {}


def test_no_id_leads_out_of_the_project_in_the_path(operations, call):
    with_ids = [
        o for o in operations if "{name}" in o[2] and ("_id}" in o[2] or "{number}" in o[2])
    ]

    statuses = {
        (operation[0], caller): call(caller, operation, name="other").status_code
        for operation in with_ids
        for caller in (ADMIN, *STRANGERS)
    }

    assert len(with_ids) > 20
    assert {key: status for key, status in statuses.items() if status not in (403, 404)} == {}
