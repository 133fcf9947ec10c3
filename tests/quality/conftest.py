import pytest
from sqlalchemy import or_, select

from hamlet.loop.reviews.answers import answer_review
from hamlet.loop.reviews.schemas import Answer
from hamlet.loop.reviews.tables import EntryState, QueueEntry, Review
from tests.support.rounds import add_sequences


@pytest.fixture
def sequences(session, project):
    """Sixty, of ten patients, in an order in which any ten in a row are of different patients."""
    added = add_sequences(session, project, patients=10, per_patient=6)
    return sorted(added, key=lambda sequence: sequence.start_sample)


@pytest.fixture
def read_queue(session, project):
    """`read_queue(user, choose)` answers the open entries in 10 s each, and commits.

    `choose(entry)` gives the answer, a list of an answer and its revision, or None to pass.
    """

    def read(user, choose):
        entries = select(QueueEntry).where(
            QueueEntry.state == EntryState.OPEN,
            or_(QueueEntry.only_user_id.is_(None), QueueEntry.only_user_id == user.id),
            QueueEntry.id.not_in(select(Review.entry_id).filter_by(user_id=user.id)),
        )
        for entry in session.scalars(entries.order_by(QueueEntry.position)).all():
            if (chosen := choose(entry)) is None:
                continue
            review = Review(entry=entry, user_id=user.id)
            session.add(review)
            session.flush()
            for label in [chosen] if isinstance(chosen, str) else chosen:
                answer_review(session, project, user, review.id, Answer(label=label, seconds=10))
        session.commit()

    return read


@pytest.fixture
def get(client_for):
    """`get(user, "quality/agreement")` is the body of a call that must succeed."""

    def get_(user, path):
        response = client_for(user).get(f"/projects/icu/{path}")
        assert response.status_code == 200, response.text
        return response.json()

    return get_
