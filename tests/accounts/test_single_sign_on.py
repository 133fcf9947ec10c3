"""OpenID Connect, against a provider that runs on loopback."""

import sys

import httpx2
import pytest
from playwright.sync_api import expect

from hamlet.platform.accounts.tables import Role
from hamlet.platform.accounts.users import create_user
from tests.support.processes import free_port, listens, running, wait_until


@pytest.fixture(scope="module")
def issuer():
    port = free_port()
    with running(
        sys.executable, "-m", "oidc_provider_mock", "--port", port, "--require-nonce", "1"
    ):
        wait_until(lambda: listens(port))
        yield f"http://127.0.0.1:{port}"


@pytest.fixture
def answer_for(issuer, session, monkeypatch):
    """`answer_for(client, subject, name)` signs in at the provider and returns its redirect."""
    monkeypatch.setenv("HAMLET_OIDC_ISSUER", issuer)
    monkeypatch.setenv("HAMLET_OIDC_CLIENT_SECRET", "a secret for the test")
    create_user(session, "night.shift", Role.EXPERT, None)
    session.commit()

    def authorise(url, subject, name):
        httpx2.put(f"{issuer}/users/{subject}", json={"preferred_username": name}, timeout=30)
        return httpx2.post(url, data={"sub": subject}, timeout=30).headers["location"]

    def answer(client, subject, name, next_path="/"):
        away = client.get("/session/oidc", params={"next": next_path}, follow_redirects=False)
        return authorise(away.headers["location"], subject, name)

    answer.authorise = authorise
    return answer


def lands_at(client, callback):
    return client.get(callback, follow_redirects=False).headers["location"]


def test_the_page_offers_the_provider_and_returns_to_where_the_user_was(answer_for, page, issuer):
    def at_provider(route):
        away = route.fetch(max_redirects=0)
        callback = answer_for.authorise(away.headers["location"], "s1", "Night.Shift")
        route.fulfill(status=303, headers={"location": callback})

    # The provider's own form loads its styles from the internet, so it is filled in from here.
    page.route("**/session/oidc?*", at_provider)
    page.goto("/tokens")
    page.get_by_role("link", name="Use single sign-on").click()

    expect(page.get_by_role("heading", name="API tokens")).to_be_visible()
    expect(page.get_by_role("button", name="night.shift")).to_be_visible()


def test_after_the_first_sign_in_only_the_subject_counts(answer_for, client_for):
    client = client_for(None)

    assert lands_at(client, answer_for(client, "s1", "night.shift")) == "/"
    assert lands_at(client, answer_for(client, "s2", "night.shift")) == "/login?failed=account"
    assert lands_at(client, answer_for(client, "s1", "renamed", "/tokens")) == "/tokens"


def test_a_password_for_when_the_provider_is_down_does_not_end_single_sign_on(
    answer_for, client_for, admin
):
    client = client_for(None)
    lands_at(client, answer_for(client, "s1", "night.shift"))

    client_for(admin).patch("/users/night.shift", json={"password": "x" * 12}).raise_for_status()

    assert lands_at(client, answer_for(client, "s1", "night.shift")) == "/"


@pytest.mark.parametrize("name", ["admin", "unknown"])
def test_the_provider_opens_only_accounts_that_were_made_for_it(
    answer_for, client_for, admin, name
):
    client = client_for(None)

    assert lands_at(client, answer_for(client, "s3", name)) == "/login?failed=account"
    assert client.get("/session").status_code == 401


def test_an_answer_works_only_in_the_browser_that_asked(answer_for, client_for):
    asker, other = client_for(None), client_for(None)
    callback = answer_for(asker, "s1", "night.shift")

    assert lands_at(other, callback) == "/login?failed=provider"
    answer_for(other, "s1", "night.shift")
    assert lands_at(other, callback) == "/login?failed=provider"
    assert other.get("/session").status_code == 401


@pytest.mark.parametrize("elsewhere", ["//elsewhere.invalid", "/\\elsewhere.invalid", "/\t/x"])
def test_signing_in_never_leads_to_another_site(answer_for, client_for, elsewhere):
    client = client_for(None)

    assert lands_at(client, answer_for(client, "s1", "night.shift", elsewhere)) == "/"


def test_such_a_user_has_no_password(answer_for, client_for):
    credentials = {"username": "night.shift", "password": ""}

    assert client_for(None).post("/session", json=credentials).status_code == 401
