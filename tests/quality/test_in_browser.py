import numpy as np
from playwright.sync_api import expect
from sqlalchemy import update

from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from hamlet.loop.rounds.tables import Prediction
from tests.support.rounds import finish_round


def test_an_admin_sees_a_figure_only_once_there_are_enough_answers(
    session, project, sequences, admin, expert, read_queue, page, sign_in
):
    finish_round(session, project, flagged=sequences[:10], random_controls=20)
    sign_in(page, admin)
    page.goto("/projects/icu")
    still_wrong = page.locator(".stats > div", has_text="Still wrong")
    expect(still_wrong).to_contain_text("Too few answers")
    expect(still_wrong).not_to_contain_text("%")

    read_queue(expert, lambda entry: entry.suggested)
    page.reload()
    expect(still_wrong).to_contain_text("0%")
    page.get_by_role("link", name="Quality").click()
    expect(page.get_by_text("Agreement needs two raters")).to_be_visible()
    votes = [NewEvent(each.id, Source.RELABEL, "LPD", user_id=admin.id) for each in sequences]
    append_events(session, project, votes)
    session.commit()
    page.reload()
    expect(page.get_by_role("img", name="between two raters")).to_contain_text("One rater said")
    with page.expect_download() as download:
        page.get_by_role("link", name="Data-set report").click()
    assert "Remaining error" in download.value.path().read_text(encoding="utf-8")


def test_an_expert_re_reads_a_pair_and_settles_it(
    session, project, sequences, expert, read_queue, page, sign_in
):
    finish_round(session, project, flagged=sequences[:2])
    read_queue(expert, lambda entry: "LPD" if entry.rank == 1 else "GPD")
    session.execute(update(Prediction).values(embedding=np.array([1, 0], "<f2").tobytes()))
    session.commit()
    sign_in(page, expert)
    page.goto("/projects/icu/my-reading")
    lpd = page.get_by_role("group", name="Your label for P02").get_by_role("button", name="LPD")
    lpd.click()
    expect(lpd).to_have_attribute("aria-pressed", "true")
    page.reload()
    expect(page.get_by_text("There are no such pairs")).to_be_visible()
