import json

import pytest
from standardwebhooks import Webhook

from tests.support.stand_in import stand_in


@pytest.fixture
def receiver(monkeypatch):
    """The one host that is allowed. It gives each of its `.answers` once, and then 200."""
    answers = []
    with stand_in(lambda _: answers.pop(0)() if answers else (200, {}, {})) as server:
        server.answers = answers
        monkeypatch.setenv("HAMLET_WEBHOOK_HOSTS", f"127.0.0.1:{server.server_port}")
        yield server


@pytest.fixture
def api(admin, client_for):
    return client_for(admin)


@pytest.fixture
def webhook(api, receiver):
    created = api.post("/projects/icu/webhooks", json={"url": f"{receiver.url}/hook"})
    return created.raise_for_status().json()


@pytest.fixture
def received(receiver, webhook):
    """`received()` is each message's type and data, once the specification's library accepts it."""

    def read():
        for request in receiver.requests:
            Webhook(webhook["secret"]).verify(request.body, dict(request.headers))
        bodies = [json.loads(request.body) for request in receiver.requests]
        return [(body["type"], body["data"]) for body in bodies]

    return read
