"""The rules of OpenID Connect Core, against a strict provider. Its client secret has a + in it."""

from urllib.parse import parse_qs, urlsplit

import pytest

from hamlet.platform.accounts.tables import Role
from hamlet.platform.accounts.users import create_user
from tests.support.provider import strict_provider

NAME = "night@ward.example"
NAMED = {"preferred_username": NAME}


@pytest.fixture
def provider(session, monkeypatch):
    with strict_provider(monkeypatch) as provider:
        create_user(session, NAME, Role.EXPERT, None)
        session.commit()
        yield provider


@pytest.fixture
def admits(provider, client_for):
    """`admits(id_token, user_info)` is whether a sign-in with these claims succeeds."""
    client = client_for(None)

    def sign_in(id_token, user_info=None):
        provider.id_token, provider.user_info = id_token, user_info or {}
        away = client.get("/session/oidc", follow_redirects=False).headers["location"]
        sent = parse_qs(urlsplit(away).query)
        answer = {"state": sent["state"], "code": sent["nonce"]}
        back = client.get("/session/oidc/callback", params=answer, follow_redirects=False)
        return {"/": True, "/login?failed=provider": False}[back.headers["location"]]

    return sign_in


def test_the_secret_goes_in_the_form_if_the_provider_takes_it_only_there(provider, admits):
    provider.methods = ["client_secret_post"]

    assert admits(NAMED)


def test_a_name_may_come_from_user_info_about_the_same_subject(admits):
    assert not admits({})
    assert not admits({}, NAMED | {"sub": "another"})
    assert admits({}, NAMED)


def test_a_token_must_be_from_the_provider_for_hamlet_alone_and_for_this_sign_in(admits):
    assert not admits(NAMED | {"aud": ["hamlet", "other"], "azp": "hamlet"})
    assert not admits(NAMED | {"aud": "other", "azp": "hamlet"})
    assert not admits(NAMED | {"iss": "another"})
    assert not admits(NAMED | {"nonce": "earlier"})
    assert not admits(NAMED | {"exp": 1})
    assert admits(NAMED | {"aud": ["hamlet"]})


@pytest.mark.parametrize("true", [True, "true"])
def test_an_address_finds_an_account_only_if_it_is_said_to_be_verified(admits, monkeypatch, true):
    monkeypatch.setenv("HAMLET_OIDC_USERNAME_CLAIM", "email")
    address = {"email": NAME}

    assert not admits(address, address)
    assert not admits(address, {"email_verified": true})
    assert not admits(address | {"email_verified": False})
    assert not admits(address | {"email_verified": "false"})
    assert admits(address, address | {"email_verified": true})
    # The account is bound to its subject now, and needs no name.
    assert admits(address)
