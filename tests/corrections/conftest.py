import pytest

from tests.support.busy_project import make_busy


@pytest.fixture
def client(admin, client_for):
    return client_for(admin)


@pytest.fixture
def busy(session, project, client, expert, client_for):
    return make_busy(session, project, client, client_for(expert))


@pytest.fixture
def export(client):
    def fetch(kind, project="icu", **options):
        return (
            client.get(f"/projects/{project}/exports/{kind}", params=options)
            .raise_for_status()
            .text
        )

    return fetch


@pytest.fixture
def assert_all_opens(app, client):
    """Every page's data that needs no query, and every table of the exports."""

    def check(ids):
        kinds = ("labels", "history", "votes", "flags", "predictions", "episodes")
        paths = [f"/projects/icu/exports/{kind}?details=true" for kind in kinds]
        for path, methods in app.openapi()["paths"].items():
            required = [p for p in methods.get("get", {}).get("parameters", []) if p["required"]]
            if "{name}" in path and required and all(p["name"] in ids for p in required):
                paths.append(path.removeprefix("/api/v1").format_map(ids))
        assert len(paths) > 30
        assert [path for path in paths if not client.get(path).is_success] == []

    return check
