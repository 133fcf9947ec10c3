import re
from pathlib import Path

from playwright.sync_api import expect

from tests.support.rounds import add_sequences

ROUTES = Path(__file__).parents[2] / "frontend" / "src" / "app" / "projectPages.ts"
OUTSIDE_PROJECTS = [
    "/",
    "/people",
    "/audit",
    "/workers",
    "/tokens",
    "/password",
    "/lost",
    "/login",
    "/setup#a",
]


def project_pages(**parameters):
    """Read from the router's own table, so that no new page is missed."""
    for path in re.findall(r'path: "(.*)"', ROUTES.read_text()):
        folder, _, parameter = path.partition("/:")
        rest = f"/{parameters[folder]}" if parameter else "?code=P01" * (folder == "patient")
        yield f"/projects/icu/{folder}{rest}"


def show(page, address):
    """Go to a page without a reload, and wait until all of it is drawn."""
    page.evaluate("(address) => history.pushState(null, '', address)", address)
    expect(page.locator("main")).to_be_visible()
    expect(page.locator(".loading, .chart:empty")).to_have_count(0)
    if address.endswith("/review"):
        expect(page.locator("[data-sequence]")).to_be_visible()


def test_no_page_has_a_serious_axe_finding_in_either_theme(
    page, server, sign_in, session, project, admin, make_user, client_for, run_jobs, axe_findings
):
    project.simulated = True
    sequences = add_sequences(session, project, patients=5)
    client_for(admin).post("/projects/icu/rounds", json={"review": {"raters": 2}})
    run_jobs()
    # Two experts who agree give something to practise on, and two who differ a tie to adjudicate.
    for name, labels in (("expert1", ["LPD", "GPD"]), ("expert2", ["LPD", "Other"])):
        client = client_for(make_user(name))
        for label in labels:
            review = client.post("/projects/icu/reviews/next").json()
            assert client.put(f"/reviews/{review['id']}", json={"label": label}).is_success
    addresses = project_pages(
        sequences=sequences[0].id, recordings=sequences[0].recording_id, rounds=1
    )
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    sign_in(page, admin)
    page.goto("/")

    findings = {}
    for address in (*addresses, *OUTSIDE_PROJECTS):
        show(page, address)
        findings[address] = axe_findings(page)

    assert {address: found for address, found in findings.items() if found} == {}
    assert "/projects/icu/review" in findings
    assert [url for url in requested if not url.startswith(server)] == []


def test_the_check_finds_faint_text_and_an_unnamed_button(page, axe_findings):
    page.goto("/login")
    page.get_by_role("button", name="Sign in").evaluate("(button) => (button.textContent = '')")
    page.get_by_role("heading").evaluate("(heading) => (heading.style.color = 'var(--line)')")

    rules = [finding.split(": ")[:2] for finding in axe_findings(page)]

    assert rules == [
        ["dark", "color-contrast"],
        ["light", "button-name"],
        ["light", "color-contrast"],
    ]
