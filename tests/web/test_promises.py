import json

import pytest

from tests.web.promises import DOCUMENT, breaking_changes, read_promised

REVIEW = "paths|/api/v1/reviews/{review_id}"
EXPORT = "paths|/api/v1/projects/{name}/exports/{kind}|get"
SCHEMA = "components|schemas"
GONE = object()


def changed(place, value):
    document = node = json.loads(DOCUMENT.read_text())
    *parents, last = place.split("|")
    for key in parents:
        node = node[key]
    if value is GONE:
        del node[last]
    else:
        node[last] = value(node[last]) if callable(value) else value
    return document


def test_the_api_breaks_no_promise():
    assert breaking_changes(read_promised(), json.loads(DOCUMENT.read_text())) == []


@pytest.mark.parametrize(
    ("place", "value", "finding"),
    [
        (f"{REVIEW}|put", GONE, "PUT /api/v1/reviews/{review_id}: is gone"),
        (f"{REVIEW}|put|operationId", "answer", "another operationId"),
        (f"{REVIEW}|put|responses|200", GONE, "response.200 is gone"),
        (f"{EXPORT}|parameters", lambda old: old[:-1], "request.query."),
        (f"{EXPORT}|responses|200|content|text/csv", GONE, "text/csv is gone"),
        (f"{EXPORT}|responses|200|headers", GONE, "X-Next-Cursor is gone"),
        (f"{SCHEMA}|Answer|required", ["label", "key"], "now needs key"),
        (f"{SCHEMA}|Answer|properties|unsure", {"type": "null"}, "unsure no longer takes boolean"),
        (f"{SCHEMA}|NewSnapshot|properties|name|maxLength", 5, "tighter maxLength"),
        (f"{SCHEMA}|NewProject|properties|window|default", 10, "another default"),
        (f"{SCHEMA}|ExportKind|enum", ["labels"], "takes fewer values"),
        (f"{SCHEMA}|ReferenceOut|properties|similarity", GONE, "references[].similarity is gone"),
        (f"{SCHEMA}|ReviewOut|required", lambda old: old[1:], "may lack id"),
        (f"{SCHEMA}|ReviewOut|properties|id|type", "number", "id may now be number"),
        ("paths|/api/v1/health|get|security", [{"HTTPBearer": []}], "needs a sign-in"),
    ],
)
def test_a_breaking_change_is_found(place, value, finding):
    found = breaking_changes(json.loads(DOCUMENT.read_text()), changed(place, value))

    assert any(finding in change for change in found), found


@pytest.mark.parametrize(
    ("place", "value"),
    [
        ("paths|/api/v1/new", {"get": {}}),
        (f"{SCHEMA}|Answer|properties|new", {"type": "string"}),
        (f"{SCHEMA}|ReviewOut|properties|new", {"type": "string"}),
        (f"{SCHEMA}|ReviewOut|properties|label", {"type": "string"}),
        (f"{SCHEMA}|ExportKind|enum", lambda old: [*old, "new"]),
        (f"{SCHEMA}|NewSnapshot|properties|name|maxLength", GONE),
    ],
)
def test_an_addition_breaks_nothing(place, value):
    assert breaking_changes(json.loads(DOCUMENT.read_text()), changed(place, value)) == []
