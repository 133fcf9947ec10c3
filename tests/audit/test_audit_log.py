import pytest
from playwright.sync_api import expect
from sqlalchemy import text
from sqlalchemy.exc import IntegrityError

from tests.support.people import PASSWORD
from tests.support.rounds import add_sequences, finish_round


@pytest.fixture
def logged(client_for, admin):
    """`logged("act", "user", kind="view")` gives those fields of the entries, oldest first."""
    client = client_for(admin)

    def search(*fields, **query):
        entries = client.get("/audit", params=query).json()
        return [tuple(entry[field] for field in fields) for entry in reversed(entries)]

    return search


def test_sign_ins_are_logged_but_not_what_was_typed_for_an_unknown_name(logged, client_for, expert):
    client = client_for(None)
    for name, password in [("expert", "wrong"), (PASSWORD, ""), ("expert", PASSWORD)]:
        client.post("/session", json={"username": name, "password": password})

    assert logged("act", "user", "detail", kind="sign-in") == [
        ("wrong_password", "expert", ""),
        ("wrong_password", None, ""),
        ("sign_in", "expert", ""),
    ]


def test_views_name_the_patient_and_are_not_repeated(
    logged, client_for, session, project, expert, monkeypatch
):
    monkeypatch.setattr("hamlet.platform.audit.recording._VIEW_PERIOD_SECONDS", 10**9)
    first, second, other, _ = add_sequences(session, project, patients=2, per_patient=2)
    client = client_for(expert)
    for path in (f"sequences/{first.id}", f"sequences/{second.id}", "counts"):
        client.get(f"/projects/icu/{path}")
    client.get(f"/projects/icu/recordings/{other.recording_id}/timeline")

    assert logged("user", "project", "patient", kind="view") == [
        ("expert", "icu", "P01"),
        ("expert", "icu", "P02"),
    ]
    assert logged("patient", patient="P02") == [("P02",)]


def test_a_review_over_rest_is_a_view_of_its_patient(logged, client_for, session, project, expert):
    finish_round(session, project, add_sequences(session, project)[:1])

    review = client_for(expert).post("/projects/icu/reviews/next").json()

    assert logged("user", "act", patient=review["sequence"]["patient"]) == [
        ("expert", "view_patient")
    ]


def test_exports_and_admin_acts_are_logged_without_secrets(logged, client_for, admin, expert):
    client = client_for(admin)
    client.patch("/users/expert", json={"role": "reader", "password": "a new long password"})
    client.post("/projects", json={"name": "icu"})
    client.get("/projects/icu/exports/labels")

    assert logged("kind", "act", "detail") == [
        ("admin", "change_user", 'username="expert" role="reader" password="set"'),
        ("export", "download_export", 'kind="labels"'),
    ]
    assert logged("act", search="CHANGE user") == [("change_user",)]
    assert logged("act", search="%") == []


def test_a_search_by_patient_finds_the_exports_that_may_hold_them(
    logged, cli, session, project, tmp_path
):
    add_sequences(session, project, patients=1, per_patient=1)
    cli("project", "create", "ward")
    for name in ("icu", "ward"):
        cli("export", name, "labels")
    cli("backup", str(tmp_path / "all.zip"))

    assert logged("kind", "project", patient="P01") == [("export", "icu"), ("export", None)]
    assert logged("kind", patient="P02") == []


def test_commands_are_logged_with_the_account_that_ran_them(logged, cli):
    cli("token", "create", "admin")

    [(act, user, origin)] = logged("act", "user", "origin")
    assert (act, user) == ("create_token", None)
    assert origin.startswith("command line (")


@pytest.mark.parametrize("change", ["DELETE FROM audit_entries", "TRUNCATE audit_entries"])
def test_the_log_cannot_be_changed(cli, session, change):
    cli("project", "create", "ward")

    with pytest.raises(IntegrityError, match="append-only"):
        session.execute(text(change))


def test_an_admin_searches_the_log_in_the_page(page, sign_in, admin, cli):
    cli("project", "create", "ward")
    sign_in(page, admin)
    page.goto("/audit")
    expect(page.get_by_role("row")).to_have_count(3)

    page.get_by_label("Project").fill("ward")
    page.get_by_role("button", name="Search").click()

    expect(page.get_by_role("row")).to_have_count(2)
    expect(page.get_by_role("row").last).to_contain_text("Create project")
