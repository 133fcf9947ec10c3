"""Who may set a webhook, and where it may lead."""

import pytest
from playwright.sync_api import expect

from hamlet.base.errors import HamletError, InvalidInputError
from hamlet.platform.webhooks.hosts import allowed_hosts, allowed_url
from hamlet.workflows.notifications import notify, notifying

HOSTS = "Lab.invalid, tools.invalid:8443,[::1]:9000"


# `allowed_url` only compares text, so none of these is looked up or connected to.
@pytest.mark.parametrize(
    ("url", "is_allowed"),
    [
        ("https://LAB.invalid/hook?key=1", True),
        ("http://lab.invalid:8080", True),
        ("https://tools.invalid:8443/", True),
        ("http://[::1]:9000/", True),
        ("https://tools.invalid/", False),
        ("https://sub.lab.invalid/", False),
        ("https://lab.invalid.other.invalid/", False),
        ("https://lab.invalid@other.invalid/", False),
        ("https://other.invalid/#@lab.invalid", False),
        ("https://user:password@lab.invalid/", False),
        ("https://lab.invalid:99999/", False),
        ("https://lab.invalid/a\r\nb", False),
        ("ftp://lab.invalid/", False),
        ("lab.invalid", False),
        ("", False),
    ],
)
def test_an_address_must_have_exactly_an_allowed_host(monkeypatch, url, is_allowed):
    monkeypatch.setenv("HAMLET_WEBHOOK_HOSTS", HOSTS)

    if is_allowed:
        assert allowed_url(url).host in ("lab.invalid", "tools.invalid", "::1")
    else:
        with pytest.raises(InvalidInputError):
            allowed_url(url)


@pytest.mark.parametrize("hosts", ["*", "https://lab.invalid", "lab.invalid/hook"])
def test_the_setting_takes_only_hosts(monkeypatch, hosts):
    monkeypatch.setenv("HAMLET_WEBHOOK_HOSTS", hosts)

    with pytest.raises(HamletError, match="HAMLET_WEBHOOK_HOSTS"):
        allowed_hosts()


def test_no_host_is_allowed_by_default(api, receiver, monkeypatch):
    monkeypatch.delenv("HAMLET_WEBHOOK_HOSTS")

    refused = api.post("/projects/icu/webhooks", json={"url": receiver.url})

    assert refused.status_code == 422
    assert "HAMLET_WEBHOOK_HOSTS" in refused.json()["detail"]
    assert api.get("/projects/icu/webhooks").json() == {"allowed_hosts": [], "webhooks": []}


def test_a_host_that_is_no_longer_allowed_gets_nothing(api, receiver, webhook, monkeypatch):
    api.post(f"/projects/icu/webhooks/{webhook['id']}/test").raise_for_status()
    monkeypatch.setenv("HAMLET_WEBHOOK_HOSTS", HOSTS)

    notify()

    assert receiver.requests == []
    assert "may not go to" in api.get("/projects/icu/webhook-deliveries").json()[0]["error"]


def test_the_commands_show_the_secret_once_and_leave_their_acts_in_the_audit_log(
    cli, api, receiver
):
    added = cli("webhook", "add", "icu", f"{receiver.url}/key", "--event", "queue.emptied")
    receiver.answers.append(lambda: (503, {}, {}))
    failed = cli("webhook", "test", "icu", 1)
    assert (failed.exit_code, failed.stderr.splitlines()[-1]) == (
        1,
        "Error: The receiver answered 503.",
    )
    assert cli("webhook", "resend", "icu", 1).exit_code == 0
    shown = cli("webhook", "list", "icu").stdout + cli("webhook", "log", "icu").stdout
    shown += api.get("/projects/icu/webhooks").text
    assert cli("webhook", "remove", "icu", 1).exit_code == 0

    assert added.stdout.startswith("whsec_")
    assert "whsec_" not in shown
    assert "queue.emptied" in shown
    assert "delivered" in shown
    assert api.get("/projects/icu/webhook-deliveries").json() == []
    audit = api.get("/audit", params={"kind": "admin"})
    acts = ["remove_webhook", "resend_delivery", "send_test_message", "create_webhook"]
    assert [entry["act"] for entry in audit.json()] == acts
    assert "/key" not in audit.text


def test_an_admin_adds_tries_and_removes_one_in_the_page(page, sign_in, admin, receiver):
    sign_in(page, admin)
    page.goto("/projects/icu/webhooks")
    page.get_by_role("button", name="New webhook").click()
    page.get_by_label("Address").fill(receiver.url)
    page.get_by_label("Round failed").uncheck()
    page.get_by_role("button", name="Add webhook").click()
    assert page.get_by_label("Secret", exact=True).input_value().startswith("whsec_")
    page.get_by_role("button", name="Done").click()
    expect(page.get_by_text("Round finished, Queue emptied, Import finished")).to_be_visible()

    with notifying():
        page.get_by_role("button", name="Send a test").click()
        expect(page.get_by_text("The receiver answered 200.")).to_be_visible()

    page.get_by_role("button", name="Remove").click()
    page.get_by_role("button", name="Remove webhook").click()
    expect(page.get_by_text("No webhooks yet")).to_be_visible()
    page.goto("/workers")
    expect(page.get_by_text("No worker is running")).to_be_visible()
