import numpy as np
import pytest
from sqlalchemy import text

from hamlet_worker.tasks.cohort import load_cohort
from hamlet_worker.tasks.input_cache import InputCache, read_inputs


@pytest.fixture
def loaded(session, project, store, cohort):
    store(project, cohort()[:2])
    return load_cohort(session, project, with_unlabelled=False)


@pytest.fixture
def expected(session, project, loaded):
    return np.concatenate(list(read_inputs(session, project, loaded.sequence_ids.tolist())))


@pytest.fixture
def read(session, project, loaded):
    def read(rows=slice(None)):
        ids, keys = loaded.sequence_ids[rows], loaded.keys[rows]
        with InputCache(project).open(session, ids, keys, lambda _: None) as inputs:
            return inputs[np.arange(len(ids))]

    return read


def test_the_cache_grows_and_then_needs_no_signal(session, read, expected):
    np.testing.assert_array_equal(read(slice(10, 3, -1)), expected[10:3:-1])
    np.testing.assert_array_equal(read(), expected)
    session.execute(text("TRUNCATE signal_chunks"))
    np.testing.assert_array_equal(read(), expected)


@pytest.mark.parametrize("name", ["inputs", "keys"])
@pytest.mark.parametrize("damage", ["cut", "deleted"])
def test_a_damaged_cache_is_made_good(own_home, read, expected, name, damage):
    read(slice(None, None, -1))
    (path,) = own_home.glob(f"cache/inputs/*/{name}")
    if damage == "cut":
        path.write_bytes(path.read_bytes()[: path.stat().st_size // 2 + 3])
    else:
        path.unlink()
    np.testing.assert_array_equal(read(), expected)


def test_the_same_ids_in_another_database_are_not_taken_for_cached(session, project, loaded, read):
    read()
    session.execute(text("UPDATE recordings SET created_at = created_at + interval '1 second'"))
    keys = load_cohort(session, project, with_unlabelled=False).keys
    assert InputCache(project).count_missing(loaded.keys) == 0
    assert InputCache(project).count_missing(keys) == len(keys)
