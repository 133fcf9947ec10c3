import pytest
from playwright.sync_api import expect
from sqlalchemy import select

from hamlet.data.labels.tables import LabelEvent, Source
from tests.support.rounds import add_sequences


class Desk:
    """The review page, worked as an expert works it: look first, then press."""

    def __init__(self, page):
        self.page = page

    def open(self, path="review"):
        self.page.goto(f"/projects/icu/{path}")
        return self

    def shows(self, sequence):
        expect(self.page.locator("[data-sequence]")).to_have_attribute(
            "data-sequence", str(sequence.id)
        )

    def says(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible()

    def press(self, *keys, on=None):
        if on:
            self.shows(on)
        for key in keys:
            self.page.keyboard.press(key)

    def click(self, name):
        self.page.get_by_role("button", name=name).click()

    def comment(self, key, text):
        self.press(key)
        self.page.get_by_role("textbox", name="Comment").press_sequentially(text)
        self.press("Enter")


@pytest.fixture
def desk_for(server, open_page, sign_in):
    def make(user, **options):
        page = open_page(server, **options)
        sign_in(page, user)
        return Desk(page)

    return make


@pytest.fixture
def desk(desk_for, expert):
    return desk_for(expert)


@pytest.fixture
def sequences(session, project):
    """Labelled Seizure, LPD, GPD ... in turn; a flag suggests the class after its label."""
    return add_sequences(session, project, patients=3)


@pytest.fixture
def events(session):
    """The label events since the import, oldest first."""

    def read():
        query = select(LabelEvent).where(LabelEvent.source != Source.IMPORT)
        return session.scalars(query.order_by(LabelEvent.id)).all()

    return read
