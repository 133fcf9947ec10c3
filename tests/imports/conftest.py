import pytest
from sqlalchemy import select, text

from hamlet.database.tables import metadata
from hamlet.recordings.tables import Recording
from hamlet.sequences.tables import Sequence


@pytest.fixture
def labelled(session):
    """`labelled()` lists the recording, patient, start and label of each labelled sequence."""

    def read():
        session.expire_all()
        query = select(Sequence).join(Recording).where(Sequence.label.is_not(None))
        return [
            (found.recording.name, found.recording.patient.code, found.start_second, found.label)
            for found in session.scalars(query.order_by(Recording.name, Sequence.start_sample))
        ]

    return read


@pytest.fixture
def dump(session):
    """`dump()` is every row of the database as text, by table; empty tables are left out."""

    def read():
        tables = {
            name: sorted(session.scalars(text(f'SELECT t::text FROM "{name}" AS t')))
            for name in metadata.tables
        }
        return {name: rows for name, rows in tables.items() if rows}

    return read
