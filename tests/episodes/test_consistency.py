"""Episodes and windows' labels agree, whatever the order of imports, edits and answers."""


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
