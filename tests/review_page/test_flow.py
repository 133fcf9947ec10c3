from playwright.sync_api import expect
from sqlalchemy import select

from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from hamlet.loop.reviews.tables import Review
from tests.support.rounds import finish_round


def test_flags_are_answered_skipped_revised_and_undone(desk, session, project, sequences, events):
    a, b, c, d = sequences[:4]
    finish_round(session, project, [a, b, c, d])

    desk.open().press("Enter", on=a)
    desk.press("u", on=b)
    desk.comment("c", "<b>1</b> sure?")
    desk.click("GRDA")
    desk.shows(c)
    desk.comment("c", "Come back")
    desk.press("s")
    # Enter is still the shortcut, although a button was clicked last.
    desk.press("Enter", on=d)
    desk.says("Only skipped flags are left")
    desk.press("z")
    desk.press("k", on=d)
    desk.click("Review the skipped")
    desk.says("“Come back”")
    desk.press("b", on=c)
    desk.says("You answered LRDA")
    desk.press("b", on=d)
    desk.says("“<b>1</b> sure?”")
    desk.press("6", on=b)
    desk.press("1", on=c)
    desk.says("You have finished round 1")

    assert [(event.sequence_id, event.source, event.label) for event in events()] == [
        (a.id, "review", "LPD"),
        (b.id, "review", "GRDA"),
        (d.id, "review", "GRDA"),
        (d.id, "undo", "GRDA"),
        (d.id, "review", "LRDA"),
        (b.id, "review", "Other"),
        (c.id, "review", "Seizure"),
    ]
    assert [(e.unsure, e.comment) for e in events() if e.unsure] == [(True, "<b>1</b> sure?")] * 2
    assert all(0 < seconds < 120 for seconds in session.scalars(select(Review.seconds)))
    expect(desk.page.locator("[data-sequence]")).to_have_count(0)


def test_no_key_answers_a_window_that_was_not_on_screen(desk, session, project, sequences, events):
    a, b, c = sequences[:3]
    finish_round(session, project, sequences[:6])
    desk.open().shows(a)

    desk.page.keyboard.down("Enter")
    desk.shows(b)
    for _ in range(5):
        desk.page.keyboard.down("Enter")
    desk.page.keyboard.up("Enter")
    # Three presses within one frame: only the first has a window to answer.
    desk.page.evaluate("""async () => {
        for (const key of "333") await window.dispatchEvent(new KeyboardEvent("keydown", {key}));
    }""")

    desk.shows(c)
    desk.says("All saved")
    assert [(e.sequence_id, e.label) for e in events()] == [(a.id, "LPD"), (b.id, "GPD")]


def test_a_run_is_answered_at_once_and_records_what_was_seen(
    desk, session, project, sequences, events
):
    a, b, c, d, e = sequences[:5]
    finish_round(session, project, [a, b, c, d, e], groups=[1, 1, 1, 1, 2])

    desk.open().press("6", on=a)
    desk.press(".", on=b)
    desk.says("Run: 2 of 3")
    desk.press("a", "2", on=c)
    desk.shows(e)
    desk.says("All saved")

    assert sorted((event.sequence_id, event.label, event.seen) for event in events()) == [
        (a.id, "Other", True),
        (b.id, "LPD", True),
        (c.id, "LPD", True),
        (d.id, "LPD", False),
    ]


def test_references_show_their_history_and_can_be_mirrored_and_disputed(
    desk, session, project, sequences, expert
):
    flagged, nearest, second = sequences[0], sequences[7], sequences[13]
    append_events(session, project, [NewEvent(nearest.id, Source.RELABEL, "LPD", expert.id)])
    finish_round(session, project, [flagged])
    references = desk.open().page.get_by_role("region", name="References")

    expect(references).to_contain_text("You labelled this one LPD on")
    desk.press("f")
    expect(references.locator("li").first).to_have_text("Fp2-F8")
    desk.press("x")
    expect(references).to_contain_text("Imported as Seizure (first-reader)")
    expect(references.locator("li").first).to_have_text("Fp1-F7")
    desk.press("x", "r")
    expect(references.get_by_role("button", name="0.80", pressed=True)).to_be_visible()
    desk.comment("d", "Looks like ECG")
    desk.press("Enter", on=flagged)

    desk.shows(second)
    desk.says("Disputed")


def test_a_blind_read_shows_nothing_until_it_is_answered(desk, session, project, sequences):
    a, b = sequences[:2]
    finish_round(session, project, [a, b], blind=True)
    page = desk.open().page
    first = {str(a.id): a, str(b.id): b}[page.get_attribute("[data-sequence]", "data-sequence")]

    desk.says("Blind read")
    expect(page.locator("main")).not_to_contain_text("%")
    desk.press("Enter", "5")
    desk.says("Model suggests")
    expect(page.get_by_role("figure")).to_have_count(2)
    desk.press("6", on=first)
    desk.press("4", on=b if first is a else a)
    desk.says("You answered LRDA")
    desk.press("Space")
    desk.says("You have finished round 1")

    answers = session.execute(select(Review.first_answer, Review.answer).order_by(Review.id))
    assert answers.all() == [("GRDA", "Other"), ("LRDA", "LRDA")]


def test_flags_held_by_another_are_said_to_be_and_come_back(
    desk, session, project, sequences, make_user, client_for
):
    finish_round(session, project, sequences[:1])
    colleague = client_for(make_user("colleague"))
    colleague.post("/projects/icu/reviews/next")

    desk.open().says("1 flag is held by others")
    colleague.delete("/projects/icu/reviews/leases")
    desk.page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    desk.shows(sequences[0])

    with desk.page.expect_response(lambda response: response.request.method == "DELETE"):
        desk.page.get_by_role("link", name="icu").click()
    assert colleague.post("/projects/icu/reviews/next").status_code == 200


def test_the_default_classes_are_named_in_full_on_a_laptop(desk, session, project, sequences):
    finish_round(session, project, sequences[:1])
    desk.open().shows(sequences[0])
    classes = desk.page.get_by_role("group", name="Classes")
    classes.locator("small").evaluate_all("all => all.forEach(one => one.textContent = '99%')")

    is_cut = "all => all.map(one => one.scrollWidth > one.clientWidth)"
    assert classes.locator("span").evaluate_all(is_cut) == [False] * 6
