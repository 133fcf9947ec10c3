import pytest

from tests.support.busy_project import dump_tables


@pytest.fixture
def labelled(session):
    """`labelled()` lists the recording, patient, start and label of each labelled sequence."""
    return lambda: dump_tables(session) | {"audit_entries": None}
