import pytest
from sqlalchemy import func, select, update

from hamlet.data.labels.tables import LabelEvent, Source
from hamlet.loop.reviews.tables import Review
from tests.support.rounds import add_sequences


class Reader:
    """One user's side of the API. Every call must succeed."""

    def __init__(self, user, client):
        self.user = user
        self.client = client

    def call(self, method, path, body=None):
        response = self.client.request(method, path, json=body)
        assert response.is_success, response.text
        return response.json() if response.content else None

    def in_project(self, method, path, body=None):
        return self.call(method, f"/projects/icu/{path}", body)

    def next(self):
        return self.in_project("POST", "reviews/next")

    def lease(self, count):
        return self.in_project("POST", f"reviews/leases?count={count}")

    def answer(self, review, label, **fields):
        return self.call("PUT", f"/reviews/{review['id']}", {"label": label, **fields})

    def answer_next(self, label, **fields):
        return self.answer(self.next(), label, **fields)

    def answer_all(self, label):
        """Returns the reviews as they were before the answer."""
        reviews = []
        while review := self.next():
            self.answer(review, label)
            reviews.append(review)
        return reviews

    def skip(self, review, **fields):
        return self.call("POST", f"/reviews/{review['id']}/skip", fields or None)

    def undo(self, review, **fields):
        return self.call("POST", f"/reviews/{review['id']}/undo", fields or None)

    def progress(self):
        return self.in_project("GET", "reviews/progress")

    def history(self, sequence_id):
        return self.in_project("GET", f"sequences/{sequence_id}/labels")

    def relabel(self, sequence_id, label, **fields):
        return self.in_project(
            "POST", f"sequences/{sequence_id}/labels", {"label": label, **fields}
        )


@pytest.fixture
def sequences(session, project):
    return add_sequences(session, project)


@pytest.fixture
def reader(make_user, client_for):
    def make(name, role="expert"):
        user = make_user(name, role)
        return Reader(user, client_for(user))

    return make


@pytest.fixture
def first(reader):
    return reader("expert1")


@pytest.fixture
def second(reader):
    return reader("expert2")


@pytest.fixture
def third(reader):
    return reader("expert3")


@pytest.fixture
def chief(reader):
    return reader("chief", "admin")


@pytest.fixture
def label_of(session):
    def read(sequence):
        session.refresh(sequence)
        return sequence.label

    return read


@pytest.fixture
def new_events(session):
    """The source and label of a sequence's events since its import, oldest first."""

    def read(sequence):
        rows = session.execute(
            select(LabelEvent.source, LabelEvent.label)
            .where(LabelEvent.sequence_id == sequence.id, LabelEvent.source != Source.IMPORT)
            .order_by(LabelEvent.id)
        )
        return [tuple(row) for row in rows]

    return read


@pytest.fixture
def expire_leases(session):
    def expire():
        running = Review.leased_until.is_not(None)
        session.execute(update(Review).where(running).values(leased_until=func.now()))
        session.commit()

    return expire
