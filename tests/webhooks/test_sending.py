"""Failures, retries and the log."""

import threading
from datetime import datetime, timedelta

import pytest
from sqlalchemy import func, update

from hamlet.platform.webhooks import posting
from hamlet.platform.webhooks.sending import PAUSES
from hamlet.platform.webhooks.tables import Delivery
from hamlet.workflows.notifications import notify


@pytest.fixture
def send_test(api, webhook):
    """`send_test()` makes a first attempt, and returns the log's entry."""

    def send():
        api.post(f"/projects/icu/webhooks/{webhook['id']}/test").raise_for_status()
        notify()
        return latest(api)

    return send


def latest(api):
    return api.get("/projects/icu/webhook-deliveries").json()[0]


def pause_of(entry):
    return datetime.fromisoformat(entry["due_at"]) - datetime.fromisoformat(entry["attempted_at"])


def answer(status, **headers):
    return lambda: (status, {name.replace("_", "-"): value for name, value in headers.items()}, {})


def test_a_message_is_tried_ever_more_rarely_then_given_up_and_can_be_sent_again(
    session, api, receiver, send_test, received
):
    receiver.answers += [answer(500)] * (len(PAUSES) + 1)
    entry = send_test()
    for pause in PAUSES:
        assert pause <= pause_of(entry) <= 1.1 * pause
        session.execute(update(Delivery).values(due_at=func.now()))
        session.commit()
        notify()
        entry = latest(api)
    assert (entry["state"], entry["attempts"], entry["status"]) == ("failed", 10, 500)

    api.post(f"/projects/icu/webhook-deliveries/{entry['id']}/resend").raise_for_status()
    notify()
    notify()

    assert (latest(api)["state"], latest(api)["error"]) == ("delivered", None)
    assert received() == [("webhook.test", {"project": "icu"})] * 11
    assert {request.headers["webhook-id"] for request in receiver.requests} == {entry["message_id"]}


def test_a_receiver_can_ask_for_a_longer_pause(receiver, send_test):
    receiver.answers.append(answer(429, Retry_After="3600"))

    assert pause_of(send_test()) >= timedelta(hours=1)
    notify()
    assert len(receiver.requests) == 1


def test_a_redirect_is_not_followed(receiver, send_test):
    receiver.answers.append(answer(307, Location=f"{receiver.url}/moved"))

    assert "Redirects are not followed" in send_test()["error"]
    assert [request.path for request in receiver.requests] == ["/hook"]


def test_gone_turns_the_webhook_off_until_a_test_gets_through(api, receiver, send_test):
    def is_on():
        return api.get("/projects/icu/webhooks").json()["webhooks"][0]["active"]

    receiver.answers.append(answer(410))

    assert (send_test()["state"], is_on()) == ("failed", False)
    assert (send_test()["state"], is_on()) == ("delivered", True)


def test_a_frozen_receiver_is_left_and_meanwhile_nobody_else_sends_that_message(
    receiver, send_test, monkeypatch
):
    monkeypatch.setattr(posting, "TIMEOUT_SECONDS", 1)
    thawed, asked = threading.Event(), threading.Event()

    def freeze():
        notify()
        asked.set()
        thawed.wait(60)
        return 200, {}, {}

    receiver.answers.append(freeze)
    entry = send_test()
    asked.wait(60)
    thawed.set()

    assert (entry["state"], entry["attempts"], len(receiver.requests)) == ("waiting", 1, 1)
    assert "did not answer within" in entry["error"]
