import pytest

from hamlet.simulation.cohort import write_cohort


@pytest.fixture(scope="session")
def files(tmp_path_factory):
    """Six recordings of six labelled windows of 4 s, and last their labels."""
    cohort = write_cohort(tmp_path_factory.mktemp("cohort"), 6, 6, 0.3, window_seconds=4)
    return [*cohort.recordings, cohort.labels]
