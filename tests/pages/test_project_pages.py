import pytest
from playwright.sync_api import expect

from tests.support.rounds import add_sequences, finish_round


def test_a_new_project_opens_on_what_to_do_first(page, sign_in, admin, client_for):
    sign_in(page, admin)
    page.goto("/")
    page.get_by_role("button", name="New project").click()
    page.get_by_label("Name").fill("icu")
    page.get_by_label("Classes").fill("Spike, Background,")
    page.get_by_label("Window").fill("2.5")
    page.get_by_role("button", name="Create project").click()
    expect(page.get_by_role("alert")).to_contain_text("already a project")

    page.get_by_label("Name").fill("Süd 3+4")
    page.get_by_role("button", name="Create project").click()

    expect(page.get_by_role("link", name="Import files")).to_be_visible()
    missing = []
    page.on("response", lambda response: response.status == 404 and missing.append(response.url))
    page.reload()
    expect(page.get_by_role("link", name="Home")).to_have_attribute("aria-current", "page")
    assert missing == []
    created = client_for(admin).get("/projects/Süd 3+4").json()
    assert (created["classes"], created["window"]) == (["Spike", "Background"], 2.5)


def test_the_home_page_sends_an_expert_to_their_flags(page, sign_in, session, project, expert):
    project.simulated = True
    finish_round(session, project, flagged=add_sequences(session, project, patients=2)[:3])
    sign_in(page, expert)

    page.goto("/projects/icu")

    expect(page.get_by_role("heading", name="3 flags to review")).to_be_visible()
    expect(page.get_by_role("banner")).to_contain_text("Simulated data")
    expect(page.get_by_role("contentinfo")).to_contain_text("not a medical device")
    expect(page.get_by_role("list", name="Labels of each class")).to_contain_text("Seizure 2")


@pytest.mark.parametrize(
    ("role", "offered", "closed"),
    [
        ("expert", ["Home", "Review", "Recordings"], "Exports"),
        ("reader", ["Home", "Recordings", "Rounds", "Quality", "Exports"], "Review"),
    ],
)
def test_a_role_is_offered_only_its_own_pages(page, sign_in, make_user, role, offered, closed):
    sign_in(page, make_user("member", role))

    page.goto(f"/projects/icu/{closed.lower()}")

    expect(page.get_by_role("heading", name="Not for your role")).to_be_visible()
    expect(page.get_by_role("navigation").get_by_role("link")).to_have_text(offered)
    page.get_by_role("link", name="Recordings").click()
    expect(page.get_by_role("link", name="Recordings")).to_have_attribute("aria-current", "page")
    expect(page.get_by_role("link", name="Imports")).to_have_count(0)


def test_settings_change_the_members_and_the_rule(page, sign_in, admin, make_user, client_for):
    make_user("leaver")
    make_user("joiner", projects=())
    sign_in(page, admin)
    page.goto("/projects/icu/settings")

    page.get_by_label("Person to add").select_option("joiner")
    page.get_by_role("button", name="Add member").click()
    page.get_by_role("button", name="Remove leaver").click()
    expect(page.get_by_role("cell", name="joiner", exact=True)).to_be_visible()
    expect(page.get_by_role("cell", name="leaver", exact=True)).to_be_hidden()
    # A sign-in in another tab replaces the token against forgery that this one holds.
    sign_in(page, admin)
    page.get_by_label("Majority").check()
    page.get_by_role("button", name="Save rule").click()

    expect(page.get_by_text("Saved.")).to_be_visible()
    assert client_for(admin).get("/projects/icu").json()["consensus_rule"] == "majority"
