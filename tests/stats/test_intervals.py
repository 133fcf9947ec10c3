import operator

import numpy as np
import pytest
from statsmodels.stats.proportion import proportion_confint

from hamlet.toolkit.stats import label_error
from hamlet.toolkit.stats.intervals import Interval, clustered_mean, clustered_share, combine


def test_independent_sequences_get_wilsons_interval():
    found = clustered_share((np.arange(400) < 60).astype(float), np.arange(400))
    expected = proportion_confint(60, 400, method="wilson")
    assert (found.low, found.high) == pytest.approx(expected, abs=0.001)


def test_copies_within_a_patient_add_no_certainty():
    values, patients = (np.arange(20) < 6).astype(float), np.arange(20)
    for interval in (clustered_share, clustered_mean):
        once = interval(values, patients)
        copied = interval(np.tile(values, 30), np.tile(patients, 30))
        assert (copied.low, copied.high) == pytest.approx((once.low, once.high))


def test_the_interval_covers_a_rate_that_varies_between_patients():
    rng = np.random.default_rng(0)
    patients = np.repeat(np.arange(25), 12)
    found = [
        clustered_share((rng.random(300) < rng.beta(0.4, 1.6, 25)[patients]) * 1.0, patients)
        for _ in range(300)
    ]
    assert np.mean([interval.low <= 0.2 <= interval.high for interval in found]) >= 0.92


def test_seeing_no_error_does_not_prove_that_there_is_none():
    found = clustered_share(np.zeros(40), np.arange(40) % 20)
    assert found.low == found.value == 0
    assert found.high > 0.1


@pytest.mark.parametrize(("sequences", "patients"), [(0, 1), (9, 9), (100, 4)])
def test_too_few_sequences_or_patients_give_no_figure(sequences, patients):
    assert clustered_share(np.ones(sequences), np.arange(sequences) % patients) is None


def test_the_uncertainties_of_a_difference_add_in_quadrature():
    found = combine(operator.sub, Interval(0.5, 0.47, 0.56), Interval(0.2, 0.12, 0.24))
    assert (found.value, found.low, found.high) == pytest.approx((0.3, 0.25, 0.4))


def test_the_readers_own_error_is_taken_out_of_the_labels():
    rng = np.random.default_rng(0)
    n, k = 6000, 6
    truths, patients = rng.integers(k, size=n), np.arange(n) % 200

    def read(accuracy):
        return np.where(rng.random(n) < accuracy, truths, (truths + rng.integers(1, k, n)) % k)

    labels, counts = read(0.85), np.eye(k)[read(0.8)] + np.eye(k)[read(0.8)]
    accuracy = label_error.reader_accuracy(counts, patients)
    checked = label_error.error_rate(counts, labels, patients, accuracy)
    unchecked = label_error.error_rate(counts, labels, patients, label_error.UNCHECKED)
    assert accuracy.low < 0.8 < accuracy.high
    assert 0.12 < checked.low < 0.15 < checked.high < 0.18
    assert unchecked.low < 0.15 < 0.3 < unchecked.value


def test_remaining_error_weighs_the_unread_the_read_and_the_waiting():
    coverage = label_error.Coverage(read=30, waiting=10, flag_yield=0.8, unread=60)
    found = label_error.remaining_error(Interval(0.2, 0.1, 0.3), Interval(0.9, 0.8, 1), coverage)
    assert (found.value, found.low, found.high) == pytest.approx((0.23, 0.06, 0.34))
