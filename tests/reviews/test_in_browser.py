from playwright.sync_api import expect

from tests.support.rounds import finish_round

KEYS = {"Seizure": "1", "LPD": "2", "GPD": "3", "LRDA": "4", "GRDA": "5", "Other": "6"}


def read_blind(page, sequence, label, *, accept=False, comment=None):
    """Answer blind, see the suggestion, and then accept it or keep the answer."""
    expect(page.locator("[data-sequence]")).to_have_attribute("data-sequence", str(sequence.id))
    expect(page.get_by_text("Choose a class first")).to_be_visible()
    expect(page.get_by_role("button", name="Accept")).to_have_count(0)
    if comment:
        page.keyboard.press("c")
        page.get_by_role("dialog").get_by_role("textbox").fill(comment)
        page.get_by_role("button", name="Save").click()
    page.keyboard.press(KEYS[label])
    expect(page.get_by_text("Model suggests")).to_be_visible()
    expect(page.get_by_role("button", name=f"Keep {label}")).to_be_enabled()
    expect(page.locator("[data-sequence]")).to_have_attribute("data-sequence", str(sequence.id))
    page.keyboard.press("Enter" if accept else "k")


def test_three_experts_read_blind_and_an_admin_settles_their_split(
    session, project, sequences, page, sign_in, make_user, admin, label_of
):
    agreed, split = sequences[0], sequences[2]
    finish_round(session, project, [agreed, split], raters=3, blind=True)
    readings = {
        "expert1": {"label": "GPD", "comment": "<b>Triphasic</b>, so periodic."},
        "expert2": {"label": "Other", "accept": True},
        "expert3": {"label": "GRDA"},
    }
    for name, reading in readings.items():
        sign_in(page, make_user(name))
        page.goto("/projects/icu/review")
        read_blind(page, agreed, "LPD")
        read_blind(page, split, **reading)
        expect(page.get_by_text("You have finished round 1")).to_be_visible()
    assert (label_of(agreed), label_of(split)) == ("LPD", "GRDA")

    sign_in(page, admin)
    page.goto("/projects/icu/adjudication")
    expect(page.get_by_role("heading", name="Case 1 of 1")).to_be_visible()
    answers = page.get_by_role("list", name="Answers").get_by_role("listitem")
    expect(answers).to_contain_text(
        ["imported", "<b>Triphasic</b>, so periodic.", "said Other while blind", "GRDA"]
    )

    page.keyboard.press(KEYS["GPD"])
    expect(page.get_by_text("Nothing waits for a decision")).to_be_visible()
    assert label_of(split) == "GPD"

    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_role("heading", name="Case 1 of 1")).to_be_visible()
    assert label_of(split) == "GRDA"


def test_an_admin_assigns_and_reassigns_work(
    session, project, sequences, page, sign_in, admin, first, second
):
    finish_round(session, project, sequences[:5])
    sign_in(page, admin)
    page.goto("/projects/icu/assignments")
    dialog = page.get_by_role("dialog")

    page.get_by_role("button", name="Assign to expert1").click()
    dialog.get_by_role("button", name="Assign").click()
    expect(page.get_by_text("Assigned 5 reviews to expert1.")).to_be_visible()
    assert second.next() is None

    page.get_by_role("button", name="Reassign from expert1").click()
    dialog.get_by_label("To").select_option("expert2")
    dialog.get_by_label("Reviews").fill("2")
    dialog.get_by_role("button", name="Reassign").click()
    expect(page.get_by_text("Assigned 2 reviews to expert2.")).to_be_visible()
    assert (len(first.lease(5)), len(second.lease(5))) == (3, 2)
