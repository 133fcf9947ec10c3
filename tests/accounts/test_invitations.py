import pytest
from sqlalchemy import func, update

from hamlet.platform.accounts.tables import Invitation
from tests.support.busy_project import dump_tables

CHOSEN = "my own password"


@pytest.fixture
def accept(client_for):
    def send(link, password=CHOSEN):
        body = {"secret": link.strip().partition("#")[2], "password": password}
        return client_for(None).post("/invitations/accept", json=body)

    return send


def test_a_link_sets_the_password_once_and_is_stored_only_as_a_hash(
    session, admin, client_for, accept
):
    new = {"name": "ada", "role": "expert", "projects": ["icu"]}
    client, invited = client_for(admin), client_for(None)
    link = client.post("/invitations", json=new).json()["path"]
    secret = link.partition("#")[2]
    assert secret not in str(dump_tables(session))
    assert invited.post("/invitations/check", json={"secret": secret}).json()["name"] == "ada"
    assert client.get("/users").json()[0]["invited_until"]

    assert accept(link, "short").status_code == 422
    assert accept(link).json()["user"]["name"] == "ada"
    assert "has been used" in accept(link, "somebody else's").json()["detail"]

    assert invited.post("/session", json={"username": "ada", "password": CHOSEN}).is_success
    assert invited.get("/projects/icu").is_success
    assert client.get("/users").json()[0]["invited_until"] is None


def test_a_link_ends_with_a_newer_one_with_time_and_with_deactivation(
    session, project, cli, accept
):
    assert "give --role" in cli("user", "invite", "ada").stderr
    first = cli("user", "invite", "ada", "--role", "expert", "--url", "https://eeg.example/").stdout
    second = cli("user", "invite", "ada").stdout
    assert first.startswith("https://eeg.example/invitation#")
    assert accept(first).status_code == 403

    session.execute(update(Invitation).values(expires_at=func.now()))
    session.commit()
    assert accept(second).status_code == 403

    third = cli("user", "invite", "ada").stdout
    cli("user", "deactivate", "ada")
    assert accept(third).status_code == 403
    assert "is deactivated" in cli("user", "invite", "ada").stderr
