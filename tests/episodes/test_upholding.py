"""An expert's episode keeps its windows, whatever is imported or undone."""

import pytest

from hamlet.workflows.corrections.imports import undo_import

SEIZURE, MOVED = (96, 144, "Seizure"), (96, 160, "Seizure")
WINDOWS = dict.fromkeys((96, 112, 128, 144), "Seizure")


@pytest.fixture
def undo(session, project):
    def run(report):
        undo_import(session, project, report.run_id, None)
        session.commit()

    return run


@pytest.mark.parametrize(
    "rows",
    [[SEIZURE], [(start, start + 16, "Seizure") for start in (96, 112, 128)]],
    ids=["an episode", "single windows"],
)
def test_an_edited_episode_keeps_its_windows_when_its_import_is_undone(
    ann, bob, import_rows, undo, labels, rows
):
    imported = import_rows((0, 16, "Other"), *rows)
    ann.edit([SEIZURE], [MOVED])

    undo(imported)

    assert (ann.episodes(), labels()) == ([MOVED], WINDOWS)
    bob.edit([MOVED])
    assert labels() == {}


def test_undoing_an_edit_brings_back_no_episode_of_an_undone_import(ann, import_rows, undo):
    imported = import_rows(SEIZURE)
    ann.edit([SEIZURE], [MOVED])
    undo(imported)

    assert "whose import has been undone" in ann.undo().json()["detail"]


@pytest.mark.parametrize("row", [(96, 144, "LPD"), (112, 128, "LPD"), (120, 125, "LPD")])
def test_a_row_gives_way_to_an_edited_episode_and_so_does_its_window(
    ann, import_rows, undo, labels, row
):
    import_rows(SEIZURE)
    ann.edit([SEIZURE], [MOVED])

    report = import_rows(row)

    assert (ann.episodes(), set(labels().values())) == ([MOVED], {"Seizure"})
    assert "--replace-reviewed overrides this" in report.recordings[0].warnings[0]
    undo(report)
    assert (ann.episodes(), set(labels().values())) == ([MOVED], {"Seizure"})
    import_rows(row, replace_reviewed=True)
    assert row in ann.episodes()
