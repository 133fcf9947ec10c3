import re

from playwright.sync_api import expect

from hamlet.platform.access.first_admin import create_setup_secret
from tests.support.people import PASSWORD

NEW_PASSWORD = "another long password"


def fill_in_login(page, name, password):
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()


def test_the_link_creates_the_first_admin_once(page, session):
    link = f"/setup#{create_setup_secret(session)}"
    session.commit()

    def set_up(name):
        page.goto(link)
        page.get_by_label("Username").fill(name)
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_label("Type it again").fill(PASSWORD)
        page.get_by_role("button", name="Create admin").click()

    set_up("first")
    expect(page.get_by_text("No projects yet")).to_be_visible()
    set_up("second")
    expect(page.get_by_role("alert")).to_contain_text("has been used")


def test_signing_in_leads_to_the_page_asked_for_and_signing_out_closes_it(page, expert):
    page.goto("/projects/icu")
    fill_in_login(page, expert.name, "not the password")
    expect(page.get_by_role("alert")).to_contain_text("wrong")

    fill_in_login(page, expert.name, PASSWORD)
    expect(page.get_by_role("heading", name="icu")).to_be_visible()

    page.get_by_role("button", name=expert.name).click()
    page.get_by_role("button", name="Sign out").click()
    expect(page).to_have_url(re.compile("/login$"))
    assert page.request.get("/api/v1/projects/icu").status == 401


def test_an_expired_sign_in_leads_to_the_login_page_and_back(page, sign_in, admin):
    sign_in(page, admin)
    page.goto("/")
    expect(page.get_by_role("link", name="icu")).to_be_visible()
    page.wait_for_load_state("networkidle")

    page.context.clear_cookies()
    page.get_by_role("link", name="People").click()
    expect(page).to_have_url(re.compile("/login"))
    fill_in_login(page, admin.name, PASSWORD)

    expect(page.get_by_role("heading", name="People")).to_be_visible()


def test_an_admin_invites_a_person_and_deactivates_them(page, sign_in, admin, axe_findings):
    sign_in(page, admin)
    page.goto("/people")
    page.get_by_role("button", name="New person").click()
    page.get_by_label("Username").fill("reader+1@ward")
    page.get_by_label("Reader", exact=True).check()
    page.get_by_label("icu").check()
    page.get_by_role("button", name="Add person").click()
    link = page.get_by_label("Link", exact=True).input_value()
    page.get_by_role("button", name="Done").click()
    row = page.get_by_role("row", name="reader+1@ward")
    expect(row).to_contain_text("Invited")

    page.goto(link)
    expect(page.get_by_label("Username")).to_have_value("reader+1@ward")
    for label in ("Password", "Type it again"):
        page.get_by_label(label).fill(PASSWORD)
    page.get_by_role("button", name="Save and sign in").click()
    expect(page.get_by_role("link", name="icu")).to_be_visible()

    sign_in(page, admin)
    page.goto("/people")
    expect(row.get_by_role("cell")).to_have_text(
        ["reader+1@ward", "Reader", "icu", "Active", "Edit"]
    )

    row.get_by_role("button").click()
    page.get_by_label("Deactivated").check()
    assert axe_findings(page) == []
    page.get_by_role("button", name="Save").click()

    expect(row.get_by_role("cell").nth(3)).to_have_text("Deactivated")
    credentials = {"username": "reader+1@ward", "password": PASSWORD}
    assert page.request.post("/api/v1/session", data=credentials).status == 401


def test_a_token_works_until_it_is_revoked(page, sign_in, expert, client_for):
    sign_in(page, expert)
    page.goto("/tokens")
    page.get_by_role("button", name="New token").click()
    page.get_by_label("Used for").fill("<b>notebook</b>")
    page.get_by_role("button", name="Create token").click()
    header = {"Authorization": f"Bearer {page.get_by_role('textbox', name='Token').input_value()}"}
    page.get_by_role("button", name="Done").click()
    expect(page.get_by_role("cell", name="<b>notebook</b>")).to_be_visible()
    script = client_for(None)
    assert script.get("/projects", headers=header).status_code == 200

    page.get_by_role("button", name="Revoke").click()
    page.get_by_role("button", name="Revoke token").click()

    expect(page.get_by_text("No tokens yet")).to_be_visible()
    assert script.get("/projects", headers=header).status_code == 401


def test_a_new_password_must_be_typed_the_same_twice(page, sign_in, expert):
    sign_in(page, expert)
    page.goto("/password")
    page.get_by_label("Current password").fill(PASSWORD)
    page.get_by_label("New password").fill(NEW_PASSWORD)
    page.get_by_label("Type it again").fill("a slip of the finger")
    expect(page.locator("input:invalid")).to_have_count(1)

    page.get_by_label("Type it again").fill(NEW_PASSWORD)
    page.get_by_role("button", name="Change password").click()

    expect(page.get_by_text("Your password has been changed")).to_be_visible()
    credentials = {"username": expert.name, "password": NEW_PASSWORD}
    assert page.request.post("/api/v1/session", data=credentials).ok


def test_the_theme_follows_the_user_to_another_browser(page, open_page, server, sign_in, expert):
    sign_in(page, expert)
    page.goto("/")
    page.get_by_role("button", name=expert.name).click()
    with page.expect_response("**/session/preferences"):
        page.get_by_role("button", name="Dark").click()

    other = open_page(server)
    sign_in(other, expert)
    other.goto("/")

    expect(other.locator("html")).to_have_attribute("data-theme", "dark")
