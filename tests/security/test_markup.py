"""Whatever people can name or write, full of markup and quotes, on every page."""

from playwright.sync_api import expect
from sqlalchemy import update

from hamlet.data.recordings.tables import Recording
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from hamlet.platform.projects.tables import Patient
from tests.pages.test_accessibility import project_pages, show
from tests.support.busy_project import make_busy

# Plotly obeys <b>, <i> and <a> even in SVG, and the content security policy stops none of them.
CLASSES = [f"<i>{letter}\"'</i>&amp;" for letter in "ABCDEF"]
COMMENT = "</textarea>\"'><img src=x onerror=alert(1)><b>note</b> {{7*7}} ${7*7}"
PATIENT = "\"'><a href=x>code</a>"
RECORDING = "\"'><script>alert(1)</script>"
SEEN_ON = {
    "": [CLASSES[0]],
    "review": [CLASSES[0], PATIENT],
    "sequences": [CLASSES[0], PATIENT],
    "sequences/": [COMMENT],
    "imports": [RECORDING, PATIENT],
    "rounds/": [CLASSES[0]],
    "adjudication": [COMMENT],
    "agreement": ["O'Neil"],
    "exports": [COMMENT],
    "settings": [CLASSES[0], PATIENT, "O'Neil"],
}
# Where markup was obeyed, there is an element that holds its content and not its tags.
OBEYED = """() => [...document.querySelectorAll("body *")]
  .filter((element) =>
    element.matches('[src="x"], [*|href="x"], [onerror], body script') ||
    /^([A-F]"'|note|code)$/.test(element.textContent))
  .map((element) => element.parentElement.outerHTML.slice(0, 300))"""


def test_names_and_comments_stay_text_on_every_page(
    page, sign_in, session, admin, make_user, client_for
):
    project = create_project(session, NewProject(name="O'Neil + co", classes=CLASSES))
    expert = make_user("O'Neil", projects=[project])
    busy = make_busy(session, project, client_for(admin), client_for(expert), COMMENT)
    session.execute(update(Patient).values(code=PATIENT + Patient.code))
    session.execute(update(Recording).values(name=RECORDING + Recording.name))
    session.commit()
    ids = busy.ids
    addresses = project_pages(
        sequences=ids["sequence_id"], recordings=ids["recording_id"], rounds=1
    )
    sign_in(page, admin)
    page.goto("/")

    obeyed, unseen = {}, dict(SEEN_ON)
    for address in (*addresses, "/", "/people", "/audit", "/tokens"):
        show(page, address.replace("/icu/", f"/{project.name}/"))
        for text in unseen.pop(address.removeprefix("/projects/icu/").rstrip("0123456789"), []):
            expect(page.locator("body")).to_contain_text(text)
        obeyed[address] = page.evaluate(OBEYED)

    assert {address: found for address, found in obeyed.items() if found} == {}
    assert unseen == {}
    page.evaluate("(html) => document.body.insertAdjacentHTML('beforeend', html)", CLASSES[0])
    assert page.evaluate(OBEYED)
