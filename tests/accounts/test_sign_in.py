import re
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from sqlalchemy import func, insert, select, update

from hamlet.platform.access.first_admin import create_setup_secret
from hamlet.platform.accounts.tables import PasswordAttempt, SignIn
from hamlet.platform.accounts.throttling import MOST_FOR_A_NAME, MOST_FROM_AN_ADDRESS, PERIOD
from tests.support.people import PASSWORD


@pytest.fixture
def signed_in(client_for):
    def connect(name, password=PASSWORD):
        client = client_for(None)
        response = client.post("/session", json={"username": name, "password": password})
        assert response.status_code == 200
        client.headers["X-CSRF-Token"] = response.json()["csrf_token"]
        return client

    return connect


def test_the_cookie_is_hidden_from_scripts_and_stored_only_as_a_hash(client_for, expert, session):
    response = client_for(None).post("/session", json={"username": "EXPERT", "password": PASSWORD})

    assert "HttpOnly" in response.headers["set-cookie"]
    assert "SameSite=lax" in response.headers["set-cookie"]
    assert session.scalar(select(SignIn.secret_hash)) not in response.headers["set-cookie"]


def test_a_wrong_password_and_an_unknown_user_get_the_same_answer(client_for, expert):
    client = client_for(None)
    wrong = client.post("/session", json={"username": "expert", "password": "not the one"})
    unknown = client.post("/session", json={"username": "nobody", "password": PASSWORD})

    assert (wrong.status_code, wrong.json()) == (401, unknown.json())
    assert not client.cookies


@pytest.mark.parametrize("token", ["", "0" * 64])
def test_a_change_by_cookie_needs_the_csrf_token(signed_in, admin, token):
    client = signed_in("admin")

    forged = client.post("/projects", json={"name": "a"}, headers={"X-CSRF-Token": token})

    assert forged.status_code == 403
    assert client.post("/projects", json={"name": "a"}).status_code == 201


def test_signing_out_ends_the_cookie_on_the_server(signed_in, expert):
    client = signed_in("expert")
    cookies = dict(client.cookies)

    client.delete("/session")
    client.cookies.update(cookies)

    assert client.get("/session").status_code == 401


def test_a_sign_in_expires(signed_in, expert, session):
    client = signed_in("expert")
    session.execute(update(SignIn).values(expires_at=func.now() - timedelta(seconds=1)))
    session.commit()

    assert client.get("/projects").status_code == 401


def test_changing_the_password_signs_other_browsers_out(signed_in, expert):
    here, elsewhere = signed_in("expert"), signed_in("expert")
    change = {"current_password": "a wrong guess", "new_password": "a new long password"}
    assert here.put("/session/password", json=change).status_code == 422

    here.put("/session/password", json=change | {"current_password": PASSWORD})

    assert here.get("/session").status_code == 200
    assert elsewhere.get("/session").status_code == 401
    assert signed_in("expert", "a new long password").get("/session").status_code == 200


def test_preferences_are_merged_and_follow_the_user(signed_in, expert):
    client = signed_in("expert")
    client.patch("/session/preferences", json={"theme": "dark", "gain": 5})
    client.patch("/session/preferences", json={"gain": 10})
    assert client.patch("/session/preferences", json={"x": "x" * 20_000}).status_code == 422

    preferences = signed_in("expert").get("/session").json()["preferences"]

    assert preferences == {"theme": "dark", "gain": 10}


def test_the_setup_link_creates_one_admin_and_no_second(client_for, session):
    secret = create_setup_secret(session)
    client = client_for(None)
    admin = {"username": "first", "password": PASSWORD, "secret": secret}

    assert client.post("/setup", json=admin | {"secret": "guess"}).status_code == 403
    assert client.post("/setup", json=admin | {"password": "short"}).status_code == 422
    assert client.post("/setup", json=admin).json()["user"]["role"] == "admin"
    assert client.post("/setup", json=admin | {"username": "second"}).status_code == 403
    assert create_setup_secret(session) is None


def test_use_keeps_a_sign_in_alive_and_idleness_ends_it(signed_in, expert, session):
    client = signed_in("expert")

    def status_after(minutes):
        session.execute(update(SignIn).values(used_at=SignIn.used_at - timedelta(minutes=minutes)))
        session.commit()
        return client.get("/projects").status_code

    assert [status_after(minutes) for minutes in (29, 29, 31)] == [200, 200, 401]


def test_a_page_that_polls_by_itself_does_not_keep_a_sign_in_alive(
    page, sign_in, project, expert, session
):
    def minutes_idle_after_a_poll():
        session.execute(update(SignIn).values(used_at=func.now() - timedelta(minutes=5)))
        session.commit()
        with page.expect_response("**/reviews/progress"):
            page.clock.fast_forward("00:11")
        return session.scalar(select(func.now() - SignIn.used_at)) // timedelta(minutes=5) * 5

    page.clock.install()
    sign_in(page, expert)
    with page.expect_response(re.compile(r"/reviews(\?|$)")):
        page.goto("/projects/icu/review")
    page.wait_for_load_state("networkidle")

    page.clock.set_system_time(time.time() + 120)
    assert minutes_idle_after_a_poll() == 5
    page.keyboard.press("Shift")
    assert minutes_idle_after_a_poll() == 0


def test_guesses_sent_at_once_are_limited_until_an_admin_resets_the_password(
    client_for, admin, expert, session
):
    client = client_for(None)

    def attempt(password, name="expert"):
        return client.post("/session", json={"username": name, "password": password}).status_code

    with ThreadPoolExecutor(8) as pool:
        statuses = list(pool.map(attempt, ["a wrong guess"] * (MOST_FOR_A_NAME + 4)))

    assert (statuses.count(401), statuses.count(429)) == (MOST_FOR_A_NAME, 4)
    assert attempt(PASSWORD, "EXPERT") == 429
    assert attempt(PASSWORD, "admin") == 200
    client_for(admin).patch("/users/expert", json={"password": "a new long password"})
    assert attempt("a new long password") == 200


def test_one_address_cannot_try_name_after_name(client_for, expert, session):
    attempts = [{"name_hash": str(n), "address": "testclient"} for n in range(MOST_FROM_AN_ADDRESS)]
    session.execute(insert(PasswordAttempt), attempts)
    client, credentials = client_for(None), {"username": "expert", "password": PASSWORD}
    assert client.post("/session", json=credentials).status_code == 429

    session.execute(update(PasswordAttempt).values(created_at=func.now() - PERIOD))
    session.commit()

    assert client.post("/session", json=credentials).status_code == 200


def test_sign_ins_on_two_ports_of_one_host_leave_each_other_alone(client_for, admin, expert):
    browser = client_for(None)
    demo, real = (f"http://testserver:{port}/api/v1/session" for port in (8000, 8001))
    browser.post(demo, json={"username": "admin", "password": PASSWORD})
    signed_in = browser.post(real, json={"username": "expert", "password": PASSWORD})

    assert [browser.get(url).json()["user"]["name"] for url in (demo, real)] == ["admin", "expert"]
    by_plain_name = {"Cookie": f"hamlet_session={signed_in.cookies['hamlet_session']}"}
    assert client_for(None).get(real, headers=by_plain_name).is_success

    browser.delete(real, headers={"X-CSRF-Token": signed_in.json()["csrf_token"]})
    assert [browser.get(url).status_code for url in (demo, real)] == [200, 401]
