from playwright.sync_api import expect

from tests.support.rounds import finish_round


def test_a_key_tints_the_channels_but_not_before_a_blind_answer(desk, session, project, sequences):
    finish_round(session, project, sequences[:1], blind=True)
    location = desk.page.get_by_label("Where the model finds the pattern")

    desk.open().press("p", on=sequences[0])
    expect(desk.page.locator("[data-tint]")).to_have_count(0)
    expect(location).to_have_count(0)

    desk.press("3")
    expect(location).to_contain_text("LeftPeak in T3-T5")
    expect(desk.page.locator("[data-tint='T3-T5']")).to_have_css("opacity", "0.36")
    expect(desk.page.locator("[data-tint='T4-T6']")).to_have_css("opacity", "0")

    desk.press("p")
    expect(desk.page.locator("[data-tint]")).to_have_count(0)
