import json
import re
from pathlib import Path

import httpx2
import pytest

from tests.support.people import PASSWORD


def test_serve_listens_on_loopback_offers_a_setup_link_and_cleans_up(start_server, own_home):
    server = start_server()
    secret = server.stdout.readline().strip().partition("/setup#")[2]

    admin = {"username": "first", "password": PASSWORD, "secret": secret}
    assert server.url.startswith("http://127.0.0.1:")
    assert httpx2.post(f"{server.url}/api/v1/setup", json=admin, timeout=60).status_code == 201

    server.terminate()
    assert server.wait() == 0
    assert not list(own_home.rglob("postmaster.pid"))


def test_a_taken_port_is_named(cli, server):
    refused = cli("serve", "--port", server.rpartition(":")[2])

    assert refused.exit_code == 1
    assert "choose another with --port" in refused.stderr


def test_the_committed_openapi_document_is_current(app):
    committed = json.loads((Path(__file__).parents[2] / "docs" / "openapi.json").read_text())

    assert app.openapi() == committed, "run scripts/write-openapi"


def test_the_api_docs_work_with_nothing_from_another_host(page, server):
    requested = []
    page.on("request", lambda request: requested.append(request.url))

    page.goto("/docs")
    page.get_by_text("Check Health").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()

    page.locator(".live-responses-table").get_by_text('"ready"').wait_for()
    assert all(re.match(f"{server}|data:", url) for url in requested)


def test_an_unknown_api_path_is_an_error_and_any_other_the_page(client_for):
    client = client_for(None)

    assert client.get("/nothing").status_code == 404
    page = client.get("http://testserver/projects/icu/review", headers={"Accept": "text/html"})
    assert page.headers["content-type"].startswith("text/html")
    assert page.headers["content-security-policy"].startswith("default-src 'self'")


@pytest.mark.parametrize("name", ["nul\\u0000", "half \\ud83d"])
def test_text_that_postgres_cannot_store_is_refused(client_for, name):
    body = f'{{"username": "{name}", "password": "{PASSWORD}"}}'

    response = client_for(None).post(
        "/session", content=body, headers={"Content-Type": "application/json"}
    )

    assert response.status_code == 422


def test_a_malformed_request_does_not_echo_the_password(client_for):
    response = client_for(None).post("/session", json={"password": PASSWORD})

    assert (response.status_code, response.json()) == (422, {"detail": "username: Field required."})
