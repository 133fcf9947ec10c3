from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from hamlet.toolkit.stats.ranking import Evidence, Strategy, Timeline, choose_flags

K = 4


def doubted(confidences, suggested=1, **fields):
    """Rows labelled 0, each of which the model gives to another class with this confidence."""
    confidences = np.asarray(confidences, dtype=float)
    probabilities = np.repeat((1 - confidences[:, None]) / (K - 1), K, axis=1)
    probabilities[np.arange(len(confidences)), suggested] = confidences
    return Evidence(np.zeros(len(confidences), dtype=int), probabilities, **fields)


def rows_of(evidence, budget, **options):
    return [flag.row for flag in choose_flags(evidence, [Strategy.CONFIDENCE], budget, **options)]


def test_flags_come_best_first():
    assert rows_of(doubted([0.6, 0.9, 0.5, 0.7]), 3) == [1, 3, 0]


@pytest.mark.parametrize("strategies", [[Strategy.CONTEXT], list(Strategy)])
def test_a_budget_is_filled_as_far_as_there_are_disagreements(strategies):
    one_episode = Timeline(np.zeros(60, dtype=int), 16.0 * np.arange(60), 16)
    evidence = doubted([0.9] * 50 + [0.1] * 10, patients=np.zeros(60, int), timeline=one_episode)
    evidence.labels[50:] = 2
    assert len({flag.row for flag in choose_flags(evidence, strategies, 40)}) == 40
    assert {flag.row for flag in choose_flags(evidence, strategies, 500)} == set(range(50))


def test_training_and_test_sets_share_the_budget_in_proportion():
    in_test_set = np.arange(100) < 20
    rows = rows_of(doubted(np.where(in_test_set, 0.99, 0.6)), 10, in_test_set=in_test_set)
    assert in_test_set[rows].sum() == 2


@pytest.mark.parametrize("exhausted", [True, False])
def test_what_one_set_cannot_use_goes_to_the_other(exhausted):
    in_test_set = np.arange(100) < 20
    evidence = doubted([0.9] * 100)
    evidence.labels[in_test_set == exhausted] = 1
    assert len(rows_of(evidence, 10, in_test_set=in_test_set)) == 10


def test_fifty_windows_of_one_episode_do_not_take_the_budget():
    recordings = np.array([0] * 50 + list(range(1, 31)))
    timeline = Timeline(recordings, 16.0 * np.arange(80), 16)
    evidence = doubted([0.99] * 50 + [0.85] * 30, patients=recordings, timeline=timeline)
    flags = choose_flags(evidence, [Strategy.CONFIDENCE], 20)
    assert sorted(Counter(flag.group for flag in flags).values()) == [1] * 16 + [4]


def test_spreading_does_not_trade_a_sure_error_for_a_faint_doubt():
    patients = np.array([0] * 10 + list(range(1, 11)))
    assert sorted(rows_of(doubted([0.99] * 10 + [0.4] * 10, patients=patients), 10)) == [*range(10)]


@pytest.mark.parametrize(("against_seizure", "flagged"), [(0.8, 1), (0.95, 0)])
def test_a_seizure_label_needs_five_times_the_odds_to_be_flagged(
    monkeypatch, against_seizure, flagged
):
    probabilities = np.array([[1 - against_seizure, against_seizure], [0.7, 0.3]])
    monkeypatch.setattr(
        "hamlet.toolkit.stats.ranking.strategies.context_probabilities", lambda _: probabilities
    )
    evidence = Evidence(np.array([0, 1]), probabilities, seizure_class=0)
    (flag,) = choose_flags(evidence, [Strategy.CONTEXT], 1)
    assert (flag.row, flag.score) == (flagged, pytest.approx(probabilities[flagged].max()))


def test_flags_are_spread_over_suggested_classes():
    evidence = doubted([0.95] * 20 + [0.9] * 20, suggested=[1] * 20 + [2] * 20)
    flags = choose_flags(evidence, [Strategy.CONFIDENCE], 20)
    assert Counter(flag.suggested for flag in flags) == {1: 10, 2: 10}


def test_a_group_ends_with_a_gap_a_recording_or_another_suggestion():
    timeline = Timeline(np.array([0, 0, 0, 0, 1]), np.array([0.0, 16, 32, 160, 176]), 16)
    evidence = doubted([0.9, 0.8, 0.7, 0.6, 0.5], suggested=[1, 1, 2, 1, 1], timeline=timeline)
    flags = choose_flags(evidence, [Strategy.CONFIDENCE], 5)
    assert [flag.group for flag in flags] == [0, 0, 1, 2, 3]


def test_mixed_strategies_get_equal_shares():
    rng = np.random.default_rng(0)
    evidence = Evidence(rng.integers(K, size=200), rng.dirichlet(np.ones(K), 200))
    flags = choose_flags(evidence, list(Strategy), 20, in_test_set=np.arange(200) < 50)
    assert len({flag.row for flag in flags}) == 20
    assert Counter(flag.strategy for flag in flags) == dict.fromkeys(Strategy, 5)


def test_a_reviewed_label_is_not_flagged_again():
    evidence = replace(doubted([0.9, 0.8]), reviewed=np.array([True, False]))
    assert rows_of(evidence, 2) == [1]
    assert rows_of(evidence, 2, eligible=np.array([True, True])) == [0, 1]


def test_a_class_with_no_reference_is_never_suggested():
    evidence = doubted([0.9, 0.8], suggested=[1, 2])
    assert rows_of(evidence, 2, has_reference=np.arange(K) != 1) == [1]
