import pytest
from sqlalchemy import select

from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from tests.support.busy_project import dump_tables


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
    """`dump()` is every row as text, by table, but for the audit log and empty tables."""
    return lambda: dump_tables(session) | {"audit_entries": None}
