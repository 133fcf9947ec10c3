import numpy as np

from hamlet.toolkit.stats.arrays import softmax
from hamlet.toolkit.stats.consensus import (
    TIE,
    RaterModel,
    fit_raters,
    majority,
    weighted,
    winners,
    with_model,
)
from hamlet.toolkit.stats.votes import Votes

K = 4
N = 1500


def crowd(accuracies):
    rng = np.random.default_rng(0)
    truths = rng.integers(K, size=N)
    items, raters = (grid.ravel() for grid in np.indices((N, len(accuracies))))
    right = rng.random(len(items)) < np.array(accuracies)[raters]
    labels = np.where(right, truths[items], (truths[items] + rng.integers(1, K, len(items))) % K)
    return Votes(items, raters, labels, N, len(accuracies), K), truths


def test_the_majority_wins_and_equal_counts_are_a_tie():
    rows = [(1, "x", "b"), (1, "y", "b"), (1, "z", "a"), (2, "x", "a"), (2, "y", "b")]
    assert majority(Votes.of(rows, ["a", "b"])).tolist() == [1, TIE]


def test_a_lead_within_the_margin_is_a_tie():
    assert winners(np.array([[0.52, 0.48], [0.3, 0.7]]), margin=0.1).tolist() == [TIE, 1]


def test_weighting_finds_the_good_rater_and_beats_the_majority():
    votes, truths = crowd([0.95, 0.5, 0.5, 0.5])
    accuracies = np.diagonal(fit_raters(votes).confusions, axis1=1, axis2=2).mean(axis=1)
    assert accuracies[0] > accuracies[1:].max() + 0.2
    by_count = (votes.counts().argmax(axis=1) == truths).mean()
    assert (weighted(votes).argmax(axis=1) == truths).mean() > by_count + 0.05


def test_weighting_never_chooses_a_class_that_nobody_voted_for():
    votes, _ = crowd([0.4, 0.4])
    assert not weighted(votes)[votes.counts() == 0].any()


def test_raters_with_no_record_weigh_the_same():
    votes = Votes.of([(1, "x", "a"), (1, "y", "b")], ["a", "b"])
    assert winners(weighted(votes)).tolist() == [TIE]


def test_a_good_model_helps_and_a_confident_useless_one_does_no_harm():
    votes, truths = crowd([0.65] * 3)
    noise = np.random.default_rng(1).normal(size=(N, K))

    def accuracy(probabilities):
        return (probabilities.argmax(axis=1) == truths).mean()

    alone = accuracy(weighted(votes))
    assert accuracy(with_model(votes, softmax(2 * np.eye(K)[truths] + noise))) > alone + 0.08
    assert accuracy(with_model(votes, softmax(5 * noise))) > alone - 0.02


def test_a_rare_class_loses_a_three_way_split_but_not_a_dispute_of_two():
    model = RaterModel(np.tile(0.1 + 0.7 * np.eye(3), (3, 1, 1)), np.array([0.05, 0.25, 0.7]))
    rows = [(1, "x", "a"), (1, "y", "b"), (1, "z", "c"), (2, "x", "a"), (2, "y", "c")]
    assert winners(weighted(Votes.of(rows, ["a", "b", "c"]), model)).tolist() == [2, TIE]
