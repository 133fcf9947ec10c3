"""Episodes and windows' labels agree, whatever the order of imports, edits and answers."""

import pytest


def test_a_window_is_shown_though_the_episode_that_it_touches_is_contradicted(ann):
    ann.draw(45, 85, "Seizure")
    ann.label_window(64, "GPD")

    ann.label_window(80, "Seizure")

    assert ann.episodes() == [(45, 64, "Seizure"), (64, 85, "GPD"), (85, 96, "Seizure")]


def test_a_window_is_shown_though_an_overlapping_one_takes_all_its_time(ann, labels):
    ann.draw(100, 110, "Seizure")

    ann.label_window(96, "LPD")

    assert labels() == {96: "LPD", 97: "Seizure"}
    assert ann.episodes() == [(100, 110, "LPD"), (100, 110, "Seizure")]


def test_a_short_row_imported_into_a_long_episode_keeps_its_class(import_rows, exported):
    import_rows((0, 200, "Other"))

    import_rows((71, 80, "Seizure"))

    assert exported() == [(0, 71, "Other"), (71, 80, "Seizure"), (80, 200, "Other")]


def test_a_window_that_only_touches_an_episode_goes_with_it(ann, import_rows, labels):
    import_rows((32, 48, "GPD"))
    ann.draw(11, 38, "GPD")

    ann.edit([(11, 38, "GPD")], [(5, 38, "GPD")])
    assert 32 in labels()
    assert ann.edit([(5, 38, "GPD")])["notices"] == []

    assert (ann.episodes(), labels()) == ([], {})


def test_the_page_is_told_of_a_colleagues_window_that_a_removed_episode_touched(ann, bob):
    ann.label_window(32, "GPD")
    ann.draw(11, 38, "GPD")

    (notice,) = bob.edit([(11, 38, "GPD")])["notices"]

    assert "keep the label of 1 window" in notice
    assert ann.episodes() == [(32, 48, "GPD")]


def test_removing_a_contradicted_part_does_not_bring_the_imported_class_back(ann, import_rows):
    import_rows((100, 140, "Seizure"))
    ann.label_window(112, "LPD")
    parts = ann.episodes()

    ann.edit([(112, 128, "LPD")])

    assert ann.episodes() == [(100, 112, "Seizure"), (128, 140, "Seizure")]
    ann.undo()
    assert ann.episodes() == parts


def test_the_page_is_told_of_a_piece_that_shares_its_window_with_a_neighbour(ann, import_rows):
    import_rows(*[(start, start + 16, "GPD") for start in (0, 16, 32)])
    ann.draw(20, 23, "LPD")

    (notice,) = ann.edit([(0, 20, "GPD")])["notices"]

    assert notice.startswith("GPD stays from 0:00:16 to 0:00:20")
    ann.edit([(23, 48, "GPD")], [(23, 47, "GPD")])
    assert ann.episodes() == [(20, 23, "LPD"), (23, 47, "GPD")]


def test_the_page_is_told_when_a_removal_brings_back_an_imported_class(ann, import_rows):
    import_rows((96, 128, "Seizure"))
    ann.edit([(96, 128, "Seizure")], [(96, 128, "LPD")])

    (notice,) = ann.edit([(96, 128, "LPD")])["notices"]

    assert "imported label of another class counts again for 2 windows" in notice


def test_a_short_episode_keeps_its_corrected_class_when_it_is_moved(ann, import_rows):
    import_rows((62, 71, "GPD"))
    ann.edit([(62, 71, "GPD")], [(62, 71, "Seizure")])

    ann.edit([(62, 71, "Seizure")], [(51, 71, "Seizure")])

    assert ann.episodes() == [(51, 71, "Seizure")]


@pytest.mark.parametrize(
    ("added", "left"), [(None, "Seizure"), ("LPD", "LPD"), ("Seizure", "Seizure")]
)
def test_two_classes_on_one_short_episode_can_be_settled(ann, labels, added, left):
    ann.draw(100, 110, "Seizure")
    ann.label_window(96, "LPD")

    ann.edit([(100, 110, "LPD")], [(100, 110, added)] if added else [])

    assert ann.episodes() == [(100, 110, left)]
    assert set(labels().values()) == {left}


def test_undoing_a_removal_leaves_a_colleagues_later_answer_in_force(ann, bob, labels):
    ann.draw(100, 140, "Seizure")
    bob.label_window(112, "LPD")
    before = ann.episodes(), labels()
    ann.edit(ann.episodes())

    ann.undo().raise_for_status()

    assert (ann.episodes(), labels()) == before


def test_an_edit_labels_the_window_of_what_was_left_of_a_cut_episode(ann, labels):
    ann.draw(8, 78, "GPD")
    ann.draw(12, 32, "LPD")

    ann.edit([(8, 12, "GPD")], [(9, 11, "GPD")])

    assert labels()[2] == "GPD"
