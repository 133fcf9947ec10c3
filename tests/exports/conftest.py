import csv
import io

import pytest

from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from tests.support.rounds import add_sequences


@pytest.fixture
def sequences(session, project):
    """Two recordings, each with one sequence of every class."""
    return add_sequences(session, project, patients=2)


@pytest.fixture
def client(client_for, make_user):
    return client_for(make_user("reader", "reader"))


@pytest.fixture
def download(client):
    def get(kind, project="icu", **options):
        response = client.get(f"/projects/{project}/exports/{kind}", params=options)
        assert response.status_code == 200, response.text
        return response

    return get


@pytest.fixture
def rows(download):
    """A CSV export's rows, from a kind and options or from a response."""

    def parse(source, **options):
        response = download(source, **options) if isinstance(source, str) else source
        return list(csv.DictReader(io.StringIO(response.text, newline="")))

    return parse


@pytest.fixture
def answer(session, project, expert):
    def append(sequence, label, source=Source.REVIEW, **fields):
        event = NewEvent(sequence.id, source, label, user_id=expert.id, **fields)
        (appended,) = append_events(session, project, [event])
        session.commit()
        return appended.event_id

    return append
