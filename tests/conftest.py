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

# Their tests start whole programs. One that began last would keep the run waiting.
_SLOW_FOLDERS = ("faults", "demo", "journeys", "deployment", "jobs", "web", "rounds", "review_page")
# Their tests take milliseconds, and so fill the end evenly.
_QUICK_FOLDERS = ("descriptors", "eeg", "label_files", "simulation", "stats", "tabular")


def pytest_collection_modifyitems(items):
    def position(item):
        folder = item.path.parent.name
        if folder in _SLOW_FOLDERS:
            return _SLOW_FOLDERS.index(folder)
        return len(_SLOW_FOLDERS) + (folder in _QUICK_FOLDERS)

    items.sort(key=position)


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip(f"real EEG and votes are not in {SHARED_DATA}; REAL_DATA can name their folder")
    return SHARED_DATA
