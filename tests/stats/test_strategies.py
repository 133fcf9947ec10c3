import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hamlet.toolkit.stats.arrays import MISSING, normalise
from hamlet.toolkit.stats.ranking import Evidence, Strategy, Timeline, rank

DISAGREEMENTS = np.array(
    [
        [0.00, 0.60, 0.39, 0.01],
        [0.14, 0.58, 0.14, 0.14],
        [0.02, 0.62, 0.24, 0.12],
    ]
)


@pytest.mark.parametrize(
    ("strategy", "order"),
    [
        (Strategy.CONFIDENCE, [2, 0, 1]),
        (Strategy.MARGIN, [1, 2, 0]),
        (Strategy.ENTROPY, [0, 2, 1]),
    ],
)
def test_the_papers_strategies_put_the_surest_disagreement_first(strategy, order):
    ranking = rank(Evidence(np.zeros(3, dtype=int), DISAGREEMENTS), strategy)
    assert ranking.order().tolist() == order
    assert ranking.suggested.tolist() == [1, 1, 1]


@pytest.mark.parametrize("strategy", Strategy)
def test_disagreements_come_before_agreements_and_unlabelled_rows_last(strategy):
    probabilities = np.array([[0.9, 0.1], [0.99, 0.01], [0.49, 0.51], [0.5, 0.5]])
    ranking = rank(Evidence(np.array([MISSING, 0, 0, 1]), probabilities), strategy)
    assert ranking.order().tolist() == [2, 3, 1, 0]
    assert ranking.disagrees.tolist() == [False, False, True, False]
    assert ranking.suggested[1:].tolist() == [0, 1, 1]


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(
    seed=st.integers(0, 1000),
    n=st.integers(0, 12),
    k=st.integers(2, 7),
    sharpness=st.sampled_from([0, 1, 400]),
    strategy=st.sampled_from(Strategy),
)
def test_any_table_gets_probabilities_and_falling_scores(seed, n, k, sharpness, strategy):
    rng = np.random.default_rng(seed)
    labels = rng.integers(MISSING, k, n)
    weights = rng.random((n, k))
    evidence = Evidence(
        labels=labels,
        pred_probs=normalise((weights / weights.max(axis=1, keepdims=True)) ** sharpness),
        patients=rng.integers(MISSING, 3, n),
        raters=rng.integers(MISSING, 3, n),
        timeline=Timeline(rng.integers(2, size=n), rng.integers(5, size=n) * 8.0, 16),
        reviewed=(rng.random(n) < 0.5) & (labels != MISSING),
        first_labels=rng.integers(MISSING, k, n),
        seizure_class=0,
    )
    ranking = rank(evidence, strategy)
    np.testing.assert_allclose(ranking.probabilities.sum(axis=1), 1)
    assert (np.diff(ranking.scores[ranking.order()]) <= 0).all()
    assert (ranking.suggested != labels)[ranking.disagrees].all()
