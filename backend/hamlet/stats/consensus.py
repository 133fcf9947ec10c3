"""One label from several votes: by majority, or weighted by each rater's confusion matrix."""

from dataclasses import dataclass

import numpy as np

from hamlet.stats.arrays import Floats, Integers, normalise, softmax, sum_by
from hamlet.stats.votes import Votes

TIE = -1

# A rater counts as an average one until about this many votes on a class say otherwise.
_PRIOR_VOTES = 10.0
_PRIOR_ACCURACY = 0.7
_ITERATIONS = 10


@dataclass(frozen=True)
class RaterModel:
    """`confusions[r, t, v]` is the chance that rater r votes v where the class is t."""

    confusions: Floats


def winners(support: Floats, margin: float = 1e-9) -> Integers:
    """The class with the most support in each row of (n, k); TIE if it leads by under `margin`."""
    ordered = np.sort(support, axis=1)
    decided = ordered[:, -1] - ordered[:, -2] >= margin
    return np.where(decided, support.argmax(axis=1), TIE)


def majority(votes: Votes) -> Integers:
    """The class with the most votes for each item, or TIE."""
    return winners(votes.counts())


def fit_raters(votes: Votes) -> RaterModel:
    """Estimate confusion matrices from the items that have two votes or more."""
    counts = votes.counts()
    votes = votes.where(counts.sum(axis=1)[votes.items] > 1)
    posterior = normalise(counts)
    for _ in range(_ITERATIONS):
        model = RaterModel(_confusions(votes, posterior[votes.items]))
        posterior = weighted(votes, model)
    return model


def weighted(votes: Votes, model: RaterModel | None = None) -> Floats:
    """The probability of each class for each item, (n_items, n_classes).

    Pass a `model` fitted on a whole project to judge a few of its items; raters must be numbered
    alike in both. A class that nobody voted for gets no probability.
    """
    model = model or fit_raters(votes)
    evidence = np.log(model.confusions[votes.raters, :, votes.labels])
    logits = sum_by(votes.items, evidence, votes.n_items)
    return normalise(softmax(logits) * (votes.counts() > 0))


def _confusions(votes: Votes, truths: Floats) -> Floats:
    k = votes.n_classes
    cells = sum_by(votes.raters * k + votes.labels, truths, votes.n_raters * k)
    counts = cells.reshape(votes.n_raters, k, k).transpose(0, 2, 1)
    prior = np.where(np.eye(k, dtype=bool), _PRIOR_ACCURACY, (1 - _PRIOR_ACCURACY) / (k - 1))
    average = normalise(counts.sum(axis=0) + _PRIOR_VOTES * prior)
    return normalise(counts + _PRIOR_VOTES * average)
