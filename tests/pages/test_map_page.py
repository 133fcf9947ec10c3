from playwright.sync_api import expect

from hamlet.features.browse import embedding_map
from tests.support.rounds import add_sequences, finish_round


def test_a_point_shows_its_eeg_and_a_lasso_becomes_a_queue(
    session, project, page, sign_in, admin, expert, client_for, monkeypatch
):
    monkeypatch.setattr(embedding_map, "MOST_POINTS", 20)
    sequences = add_sequences(session, project, patients=5)
    finish_round(session, project, flagged=sequences[:2])
    sign_in(page, admin)
    page.goto("/projects/icu/map")

    expect(page.get_by_text("A sample of 20 of the 30 sequences")).to_be_visible()
    page.get_by_text("Patient", exact=True).click()
    expect(page.locator(".legend")).to_contain_text("P01")
    page.locator(".scatterlayer .point").first.click(force=True)
    expect(page.get_by_role("img", name="EEG of patient P01")).to_be_visible()
    box = page.locator(".nsewdrag").bounding_box()
    left, top = box["x"] + 2, box["y"] + 2
    right, bottom = left + box["width"] - 4, top + box["height"] - 4
    page.mouse.move(left, top)
    page.mouse.down()
    for corner in ((right, top), (right, bottom), (left, bottom), (left, top + 5)):
        page.mouse.move(*corner, steps=3)
    page.mouse.up()
    expect(page.get_by_text("20 sequences selected")).to_be_visible()
    page.get_by_role("button", name="Send to review").click()

    expect(page.get_by_text("Added 18 sequences to the head of the queue. 2 al")).to_be_visible()
    client = client_for(expert)
    review = client.post("/projects/icu/reviews/next").json()
    assert review["sequence"]["id"] not in [each.id for each in sequences[:2]]
    assert client.put(f"/reviews/{review['id']}", json={"label": "LPD"}).status_code == 200
