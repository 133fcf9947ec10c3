from sqlalchemy import delete

from hamlet.platform.accounts.tables import SignIn
from tests.support.people import PASSWORD
from tests.support.rounds import finish_round

ANSWERS = "**/api/v1/reviews/*"


def test_answers_wait_out_an_outage_and_a_reload_and_are_recorded_once(
    desk, session, project, sequences, events
):
    a, b, c = sequences[:3]
    finish_round(session, project, [a, b, c])
    page = desk.page
    with page.expect_response("**/reviews?limit=*"):
        desk.open()
    desk.shows(a)

    def lose_the_reply(route):
        route.fetch()
        route.abort()

    page.route(ANSWERS, lose_the_reply)
    desk.press("3")
    desk.press("4", on=b)
    desk.says("2 not saved yet")
    page.reload()
    desk.says("2 answers wait in this browser")
    page.unroute_all(behavior="wait")

    desk.shows(c)
    desk.says("All saved")
    assert [(e.sequence_id, e.label) for e in events()] == [(a.id, "GPD"), (b.id, "LRDA")]
    desk.says("Last: LRDA")
    desk.press("b")
    desk.shows(b)


def test_opening_the_project_sends_what_an_earlier_visit_left(
    desk, session, project, sequences, events
):
    finish_round(session, project, sequences[:2])
    desk.open().shows(sequences[0])
    desk.page.route(ANSWERS, lambda route: route.abort())
    desk.press("3")
    desk.says("1 not saved yet")
    desk.page.goto("about:blank")
    desk.page.unroute_all(behavior="wait")

    with desk.page.expect_response(ANSWERS):
        desk.page.goto("/projects/icu")

    assert [event.label for event in events()] == ["GPD"]


def test_the_next_flag_shows_with_the_network_down(desk, session, project, sequences, events):
    a, b = sequences[0], sequences[6]
    finish_round(session, project, [a, b])
    desk.open().shows(a)
    drawn_ahead = desk.page.locator("[data-sequence] canvas[data-visible=false]")
    drawn_ahead.wait_for(state="attached")

    desk.page.context.set_offline(True)
    desk.press("1")
    desk.press("2", on=b)
    desk.says("The server cannot be reached")
    assert events() == []

    desk.page.context.set_offline(False)
    desk.says("You have finished round 1")
    assert [(e.sequence_id, e.label) for e in events()] == [(a.id, "Seizure"), (b.id, "LPD")]


def test_an_answer_waits_for_a_new_sign_in(desk, session, project, sequences, expert, events):
    a, b = sequences[:2]
    finish_round(session, project, [a, b])
    desk.open().shows(a)
    session.execute(delete(SignIn))
    session.commit()

    desk.press("5")
    desk.says("1 not saved yet")
    desk.page.get_by_role("link", name="Sign in again").click()
    desk.page.get_by_label("Username").fill(expert.name)
    desk.page.get_by_label("Password").fill(PASSWORD)
    desk.click("Sign in")

    desk.shows(b)
    assert [(event.sequence_id, event.label) for event in events()] == [(a.id, "GRDA")]
