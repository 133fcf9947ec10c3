import pytest
from sqlalchemy import select

from hamlet.platform.access.sign_ins import check_password
from hamlet.platform.accounts.tables import ApiToken
from tests.support.people import PASSWORD


def test_the_command_adds_a_member_with_an_argon2_password(cli, project, session):
    options = ("--role", "expert", "--project", "icu", "--password-stdin")
    added = cli("user", "add", "night.shift", *options, stdin=" pass word \r\n")

    assert (added.exit_code, added.stdout) == (0, "")
    user = check_password(session, "night.shift", " pass word ", "test")
    assert user.password_hash.startswith("$argon2id$")
    assert cli("user", "list").stdout.split()[-4:] == ["night.shift", "expert", "yes", "icu"]


@pytest.mark.parametrize(
    ("arguments", "stdin", "cause"),
    [
        (["new", "--password-stdin"], "short", "has 5 characters"),
        (["new"], PASSWORD, "--password-stdin"),
        (["new", "--password-stdin", "--project", "ward"], PASSWORD, "no project 'ward'"),
        (["Expert", "--password-stdin"], PASSWORD, "already a user"),
        (["a/b", "--password-stdin"], PASSWORD, "cannot be a user's name"),
    ],
)
def test_a_refused_user_is_not_added(cli, expert, arguments, stdin, cause):
    refused = cli("user", "add", *arguments, "--role", "reader", stdin=stdin)

    assert refused.exit_code == 1
    assert cause in refused.stderr
    assert "reader" not in cli("user", "list").stdout


def test_a_token_is_printed_alone_stored_as_a_hash_and_revocable(cli, client_for, expert, session):
    (secret,) = cli("token", "create", "expert").stdout.splitlines()
    client = client_for(None)
    client.headers["Authorization"] = f"Bearer {secret}"
    stored = session.scalars(select(ApiToken)).one()

    assert secret not in stored.secret_hash
    assert client.get("/session").json()["user"]["name"] == "expert"
    assert cli("token", "revoke", stored.id).exit_code == 0
    assert client.get("/session").status_code == 401


def test_only_admins_reach_the_tokens_of_others(client_for, admin, expert):
    as_admin, as_expert = client_for(admin), client_for(expert)
    owners = {token["user"]: token["id"] for token in as_admin.get("/tokens").json()}

    assert [token["user"] for token in as_expert.get("/tokens").json()] == ["expert"]
    assert as_expert.post("/tokens", json={"user": "admin"}).status_code == 403
    assert as_expert.delete(f"/tokens/{owners['admin']}").status_code == 404
    assert as_admin.post("/tokens", json={"user": "expert"}).json()["user"] == "expert"


def test_deactivation_ends_tokens_and_cookies_at_once(client_for, admin, expert):
    by_token, by_cookie = client_for(expert), client_for(None)
    credentials = {"username": "expert", "password": PASSWORD}
    by_cookie.post("/session", json=credentials)

    client_for(admin).patch("/users/expert", json={"active": False})

    assert by_token.get("/projects").status_code == 401
    assert by_cookie.get("/projects").status_code == 401
    assert by_cookie.post("/session", json=credentials).status_code == 401

    client_for(admin).patch("/users/expert", json={"active": True})

    assert by_token.get("/projects").status_code == 401
    assert by_cookie.get("/projects").status_code == 401


@pytest.mark.parametrize("change", [{"active": False}, {"role": "reader"}])
def test_the_last_admin_stays(client_for, admin, make_user, change):
    client = client_for(admin)
    assert client.patch("/users/admin", json=change).status_code == 409

    make_user("deputy", "admin")

    assert client.patch("/users/admin", json=change).status_code == 200
