from playwright.sync_api import expect

from tests.episodes.scores import add_scores


def test_from_the_list_of_patients_to_a_seizure_labelled_to_the_second(
    page, sign_in, expert, session, recording, import_rows, exported, labels, bob
):
    import_rows((0, 400, "Other"))
    add_scores(session, recording, seizure=(112, 272))
    sign_in(page, expert)

    def place(lane, second, start, stop):
        box = page.get_by_role("img", name=lane, exact=True).bounding_box()
        x = box["x"] + box["width"] * (second - start) / (stop - start)
        return x, box["y"] + box["height"] / 2

    def press(*keys, then):
        for key in keys:
            page.keyboard.press(key)
        expect(page.get_by_role("region", name="Episodes", exact=True)).to_contain_text(then)

    page.goto("/projects/icu/patients")
    page.get_by_role("link", name="P01").click()
    expect(page.locator("main canvas")).to_have_count(4)
    page.mouse.click(*place("Probability of Seizure", 500, 0, 600))
    expect(page.get_by_role("link", name="Sequence 0:08:16–0:08:32")).to_be_visible()

    # Five keys: find it, mark its onset, go to its end, mark that, and give the class.
    page.keyboard.press("s")
    expect(page.get_by_text("The model suspects a seizure here. (1 of 1)")).to_be_visible()
    page.mouse.move(*place("Episodes on view", 103, 112 - 14, 112 + 14))
    page.keyboard.press("i")
    page.keyboard.press("]")
    page.mouse.move(*place("Episodes on view", 283, 272 - 14, 272 + 14))
    press("o", "1", then="0:01:43–0:04:43")
    assert exported() == [(0, 103, "Other"), (103, 283, "Seizure"), (283, 400, "Other")]

    page.mouse.move(*place("Episodes on view", 270, 272 - 14, 272 + 14))
    press("b", then="0:04:30–0:04:43")
    press("j", then="0:01:43–0:04:43")
    bob.edit([(103, 283, "Seizure")], [(100, 283, "Seizure")])
    page.mouse.move(*place("Episodes on view", 282.95, 272 - 14, 272 + 14))
    page.mouse.down()
    page.mouse.move(*place("Episodes on view", 280, 272 - 14, 272 + 14))
    page.mouse.up()
    expect(page.get_by_text("bob changed this episode while you were editing it")).to_be_visible()
    assert (100, 280, "Seizure") in exported()
    press("u", then="0:01:40–0:04:43")

    page.mouse.move(*place("Episodes nearby", 380, 0, 600))
    page.mouse.down()
    page.mouse.move(*place("Episodes nearby", 440, 0, 600))
    page.mouse.up()
    page.keyboard.press("x")
    expect(page.get_by_text("runs over a gap with no signal")).to_be_visible()

    press("Escape", "Shift+ArrowLeft", "2", then="Was Other")
    assert labels()[352] == "LPD"
    press("u", then="0:04:43–0:06:40")
    assert labels()[352] == "Other"
