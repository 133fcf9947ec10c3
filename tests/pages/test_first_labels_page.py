import re

import pytest
from playwright.sync_api import expect

from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from tests.support.first_labels import WINDOW_SECONDS, Ward


@pytest.fixture
def ward(session, admin, client_for, run_jobs):
    project = create_project(session, NewProject(name="ward", window=WINDOW_SECONDS))
    return Ward(session, project, client_for(admin), client_for(admin), run_jobs)


def test_one_button_leads_from_no_labels_to_accepting_the_models(
    page, sign_in, admin, ward, axe_findings
):
    sign_in(page, admin)
    page.goto("/projects/ward")
    page.get_by_role("button", name="Start labelling").click()
    expect(page.get_by_text("Round 1 is under way")).to_be_visible()
    ward.run_jobs()
    expect(page).to_have_url(re.compile("/review$"))
    expect(page.locator("[data-sequence]")).to_have_count(1)

    page.goto("/projects/ward")
    for _ in range(2):
        ward.answer()
        ward.run_jobs()
    page.reload()
    expect(page.get_by_text("of 40 answers")).to_be_visible()
    page.get_by_label("Start the next round by itself").uncheck()
    page.get_by_role("button", name="Accept labels").click()
    page.get_by_role("button", name="Accept", exact=True).click()
    expect(page.get_by_text("Waiting for a worker")).to_be_visible()
    ward.run_jobs()
    expect(page.get_by_role("heading", name="Accepted model labels")).to_be_visible()
    assert axe_findings(page) == []
    assert not ward.get("first-labels")["keep_asking"]

    page.get_by_role("button", name="Withdraw all").click()
    page.get_by_role("button", name="Withdraw", exact=True).click()
    expect(page.get_by_role("heading", name="Accepted model labels")).to_have_count(0)
