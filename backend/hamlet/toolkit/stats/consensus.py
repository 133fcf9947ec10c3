"""One label from several votes: by majority, or weighted by each rater's confusion matrix."""

from dataclasses import dataclass

import numpy as np

from hamlet.toolkit.stats.arrays import Floats, Integers, normalise, softmax
from hamlet.toolkit.stats.latent import Feature, fit_latent, log_likelihood, log_probabilities
from hamlet.toolkit.stats.votes import Votes

TIE = -1

_VOTES_FOR_SHARES = 3


@dataclass(frozen=True)
class RaterModel:
    """`confusions[r, t, v]` is the chance that rater r votes v where the class is t."""

    confusions: Floats
    # (k,) How common each class is among the items with several votes.
    shares: Floats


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
    compared = (votes.counts().sum(axis=1) > 1).astype(np.float64)
    fit = fit_latent(votes, [], compared)
    shares = fit.prior[0] if votes.n_items else np.full(votes.n_classes, 1 / votes.n_classes)
    return RaterModel(fit.confusions, shares)


def weighted(votes: Votes, model: RaterModel | None = None) -> Floats:
    """The probability of each class for each item, (n_items, n_classes).

    Pass a `model` fitted on a whole project to judge a few of its items; raters must be numbered
    alike in both. A class that nobody voted for gets no probability. How common a class is counts
    only from three votes on, so that of two raters neither loses for naming the rarer class.
    """
    model = model or fit_raters(votes)
    counts = votes.counts()
    prior = np.where(counts.sum(axis=1, keepdims=True) >= _VOTES_FOR_SHARES, model.shares, 1)
    return normalise(softmax(log_likelihood(votes, model.confusions)) * prior * (counts > 0))


def with_model(votes: Votes, pred_probs: Floats) -> Floats:
    """Like `weighted`, with a model's out-of-sample probabilities (n_items, k) as a further voice.

    The votes themselves decide how much that voice counts.
    """
    voted = (votes.counts().sum(axis=1) > 0).astype(np.float64)
    fit = fit_latent(votes, [Feature(log_probabilities(pred_probs), 1.0)], voted)
    return normalise(fit.prior * softmax(log_likelihood(votes, fit.confusions)))
