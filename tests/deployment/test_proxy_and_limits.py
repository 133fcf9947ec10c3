import threading
from contextlib import ExitStack

import httpx2
import pytest
from sqlalchemy import text

from hamlet.web.limits import MAX_BODY_BYTES
from hamlet.web.server import claim_port, create_server, url_of
from tests.support.people import PASSWORD
from tests.support.rounds import add_sequences

FORWARDED = {"X-Forwarded-Proto": "https", "X-Forwarded-For": "203.0.113.66, 192.0.2.7"}


@pytest.fixture
def serve_trusting(app, database, monkeypatch):
    with ExitStack() as cleanup:

        def serve(proxies):
            monkeypatch.setenv("HAMLET_TRUSTED_PROXIES", proxies)
            server, listener = create_server(app), cleanup.enter_context(claim_port("127.0.0.1", 0))
            thread = threading.Thread(target=server.run, args=([listener],))
            thread.start()
            cleanup.callback(thread.join)
            cleanup.callback(setattr, server, "should_exit", True)
            return f"{url_of(listener)}/api/v1"

        yield serve


@pytest.mark.parametrize(
    ("proxies", "secure", "origin"),
    [("10.1.2.3, 127.0.0.0/8", True, "192.0.2.7"), ("10.1.2.3", False, "127.0.0.1")],
)
def test_only_a_trusted_proxy_can_vouch_for_https_and_for_the_address_it_saw(
    serve_trusting, admin, client_for, proxies, secure, origin
):
    credentials = {"username": admin.name, "password": PASSWORD}

    response = httpx2.post(
        f"{serve_trusting(proxies)}/session", json=credentials, headers=FORWARDED, timeout=60
    )

    assert ("; Secure" in response.headers["Set-Cookie"]) is secure
    assert ("Strict-Transport-Security" in response.headers) is secure
    assert client_for(admin).get("/audit?kind=sign-in").json()[0]["origin"] == origin


def test_a_misspelt_proxy_is_refused(cli, monkeypatch):
    monkeypatch.setenv("HAMLET_TRUSTED_PROXIES", "10.0.0.1,nginx")

    refused = cli("migrate")

    assert refused.exit_code == 1
    assert "HAMLET_TRUSTED_PROXIES: 'nginx' does not appear to be" in refused.stderr


@pytest.mark.parametrize("announced", [True, False])
def test_a_large_request_is_refused_in_the_usual_form(server, announced):
    body = b" " * (MAX_BODY_BYTES + 1)

    refused = httpx2.post(
        f"{server}/api/v1/session", content=body if announced else iter([body]), timeout=60
    )

    assert refused.status_code == 413
    assert "at most 1,048,576 bytes" in refused.json()["detail"]
    assert refused.headers["X-Content-Type-Options"] == "nosniff"


def test_a_table_of_probabilities_may_be_larger(session, project, admin, client_for):
    sequence, *_ = add_sequences(session, project, patients=1, per_patient=1)
    header = ",".join(["sequence", *(f"p_{name}" for name in project.classes)])
    table = f"{header}\n{sequence.id},1,0,0,0,0,0" + "\n" * MAX_BODY_BYTES

    stored = client_for(admin).put("/projects/icu/outside-probabilities", content=table)

    assert stored.json().get("sequences") == 1, stored.text


def test_a_server_is_no_longer_ready_once_a_newer_one_has_migrated(session, client_for):
    client = client_for(None)
    assert client.get("/health").status_code == 200

    session.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    session.commit()

    assert client.get("/health").status_code == 503
