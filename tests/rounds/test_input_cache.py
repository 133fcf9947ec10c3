import numpy as np
import pytest
from sqlalchemy import text

from benchmarks.reading import read_simulated
from hamlet_worker.tasks.cohort import load_cohort
from hamlet_worker.tasks.input_cache import InputCache


@pytest.fixture
def loaded(session, project, store, cohort):
    store(project, cohort()[:2])
    return load_cohort(session, project, with_unlabelled=False)


@pytest.fixture
def read(session, project, loaded):
    """The inputs and the changes of some rows, side by side."""

    def read(rows=slice(None)):
        with InputCache(session, project, loaded.take(rows)).open(lambda _: None) as readings:
            return flat(readings)

    return read


@pytest.fixture
def expected(cohort):
    return flat(read_simulated(cohort()[:2]))


def flat(readings):
    inputs = readings.inputs[np.arange(len(readings))]
    return np.hstack([inputs[..., :-20].reshape(len(readings), -1), readings.changes])


def assert_same(read, expected):
    # The database rounds the signal to 16 bits.
    np.testing.assert_allclose(read, expected, atol=0.1)


def test_a_window_reads_the_same_whatever_is_read_with_it_and_then_needs_no_signal(
    session, read, expected
):
    scattered = [0, 7, 9, 10]
    assert_same(read(scattered), expected[scattered])
    assert_same(read(), expected)
    session.execute(text("TRUNCATE signal_chunks"))
    assert_same(read(), expected)


@pytest.mark.parametrize("name", ["rows", "keys"])
@pytest.mark.parametrize("damage", ["cut", "deleted"])
def test_a_damaged_cache_is_made_good(own_home, read, expected, name, damage):
    read(slice(8, None))
    read()
    paths = list(own_home.glob(f"cache/inputs/*/{name}"))
    assert len(paths) == 2
    for path in paths:
        if damage == "cut":
            path.write_bytes(path.read_bytes()[: path.stat().st_size // 4 + 3])
        else:
            path.unlink()
    assert_same(read(), expected)


def test_the_same_ids_in_another_database_are_not_taken_for_cached(session, project, loaded, read):
    read()
    assert InputCache(session, project, loaded).missing_share() == 0
    session.execute(text("UPDATE recordings SET created_at = created_at + interval '1 second'"))
    other = load_cohort(session, project, with_unlabelled=False)
    assert InputCache(session, project, other).missing_share() == 1


def test_a_patients_further_recording_changes_their_background(session, read):
    before = read()
    session.execute(text("UPDATE recordings SET patient_id = (SELECT min(id) FROM patients)"))
    session.expire_all()
    after = read()
    np.testing.assert_array_equal(after[:, :-64], before[:, :-64])
    assert np.abs(after - before).max() > 0.5
