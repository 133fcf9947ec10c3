import csv
from collections import Counter

import mne
import numpy as np
import pytest

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.base.errors import InvalidInputError
from hamlet.simulation.cohort import simulate_cohort, write_cohort
from hamlet.simulation.raters import rate_cohort

SMALL = {"n_patients": 6, "sequences_per_patient": 5, "window_seconds": 2}


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_a_seed_gives_the_same_cohort_again_and_another_seed_does_not():
    first, again, other = (next(simulate_cohort(**SMALL, seed=seed)) for seed in (1, 1, 2))
    assert np.array_equal(first.signal, again.signal)
    assert first.labels == again.labels
    assert not np.array_equal(first.signal, other.signal)


def test_the_error_rate_changes_only_the_raters_labels():
    right, wrong = (next(simulate_cohort(**SMALL, error_rate=rate)) for rate in (0, 1))
    assert np.array_equal(right.signal, wrong.signal)
    assert right.labels == right.true_labels == wrong.true_labels
    assert all(a != b for a, b in zip(wrong.labels, wrong.true_labels, strict=True))


def test_six_patients_show_every_class():
    labels = {label for recording in simulate_cohort(**SMALL) for label in recording.true_labels}
    assert labels == set(DEFAULT_CLASSES)


def test_windows_follow_each_other_in_the_recording():
    recording = next(simulate_cohort(**SMALL))
    windows = recording.windows()
    fp1_f7 = recording.signal[0] - recording.signal[1]
    assert windows.shape == (5, 16, 400)
    assert np.corrcoef(windows[:, 0].ravel(), fp1_f7)[0, 1] > 0.9


def test_the_files_hold_the_cohort(tmp_path):
    files = write_cohort(tmp_path / "new folder", **SMALL)
    cohort = list(simulate_cohort(**SMALL))
    raw = mne.io.read_raw_edf(files.recordings[1], verbose="error")

    np.testing.assert_allclose(raw.get_data() * 1e6, cohort[1].signal, atol=0.05)
    rated, true = rows_of(files.labels), rows_of(files.true_labels)
    assert [row["label"] for row in rated] == [x for r in cohort for x in r.labels]
    assert [row["label"] for row in true] == [x for r in cohort for x in r.true_labels]
    assert (rated[6]["recording"], float(rated[6]["start"])) == (files.recordings[1].stem, 2)


def test_a_window_need_not_be_a_whole_number_of_seconds(tmp_path):
    files = write_cohort(tmp_path, n_patients=1, sequences_per_patient=3, window_seconds=1.5)
    assert mne.io.read_raw_edf(files.recordings[0], verbose="error").n_times >= 900


@pytest.mark.parametrize(
    ("options", "message"),
    [({"n_patients": 0}, "at least 1 patient"), ({"error_rate": 20}, "from 0 to 1")],
)
def test_an_impossible_cohort_is_refused(tmp_path, options, message):
    with pytest.raises(InvalidInputError, match=message):
        write_cohort(tmp_path, **options)


class TestRaters:
    @pytest.fixture(scope="class")
    @classmethod
    def labels(cls):
        """Sixty patients with 40 LPD each, of which the first ten are close to LRDA."""
        true_labels, rivals = [["LPD"] * 40] * 60, [["LRDA"] * 10 + [None] * 30] * 60
        return np.array(rate_cohort(np.random.default_rng(0), true_labels, rivals, 0.25))

    def test_exactly_the_asked_share_is_wrong(self, labels):
        assert (labels != "LPD").sum() == 600

    def test_some_patients_are_misread_throughout_and_in_one_way(self, labels):
        misread = labels[(labels != "LPD").all(axis=1)]
        assert len(misread) == 4
        assert all(len(set(patient)) == 1 for patient in misread)

    def test_slips_fall_on_borderline_sequences_and_go_to_the_rival(self, labels):
        slips = labels[(labels == "LPD").any(axis=1)]
        assert (slips[:, :10] != "LPD").mean() > 2 * (slips[:, 10:] != "LPD").mean()
        assert set(slips[:, :10].ravel()) == {"LPD", "LRDA"}

    def test_a_similar_class_is_a_likelier_slip_than_an_unlike_one(self, labels):
        counts = Counter(labels[:, 10:].ravel())
        assert counts["LRDA"] > 2 * counts["GRDA"] > 0
