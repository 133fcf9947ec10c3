"""Fixtures live in `tests/support`, a module for each concern."""

import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = [
    "tests.support.database",
    "tests.support.people",
    "tests.support.commands",
    "tests.support.browser",
    "tests.support.processes",
]

# With every library loaded, collecting as often as Python would takes a tenth of the run.
gc.set_threshold(50_000)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")

SHARED_DATA = Path(os.environ.get("REAL_DATA") or Path(__file__).parents[2] / "shared" / "data")


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip(f"real EEG and votes are not in {SHARED_DATA}; REAL_DATA can name their folder")
    return SHARED_DATA
