"""The model behind `context` and the weighted consensus, which fits itself to the votes at hand.

An item's true class is hidden. Its prior is a softmax over weighted features, with an offset for
each class; each rater votes through a confusion matrix. Expectation-maximisation finds the
weights and the matrices together, and priors keep both sensible where votes are few.
"""

from dataclasses import dataclass

import numpy as np

from hamlet.toolkit.stats.arrays import Floats, normalise, softmax, sum_by
from hamlet.toolkit.stats.votes import Votes

# A rater counts as an average one, and the average one as right this often, until about this many
# votes on a class say otherwise.
_PRIOR_ACCURACY = 0.7
_PRIOR_VOTES = 30.0
# Precisions of the normal priors on a feature's weight and on a class's offset.
_WEIGHT_PRECISION = 4.0
_OFFSET_PRECISION = 1.0
_ITERATIONS = 10
# Keeps a model's claim that a class is impossible from outweighing all other evidence.
_PROBABILITY_FLOOR = 0.005


@dataclass(frozen=True)
class Feature:
    # (n_items, k) Evidence for each class, on the scale of a logit.
    values: Floats
    # The weight that it has until the votes say otherwise.
    expected_weight: float


@dataclass(frozen=True)
class Fit:
    # (n_items, k) Calibrated probabilities from the features, before the item's own votes.
    prior: Floats
    # (n_raters, k, k) At [r, t, v], the chance that rater r votes v where the class is t.
    confusions: Floats


def log_probabilities(probabilities: Floats) -> Floats:
    return np.log(probabilities + _PROBABILITY_FLOOR)


def uniform_confusion(n_classes: int, accuracy: float) -> Floats:
    """The matrix of a rater whose errors favour no class."""
    return np.where(np.eye(n_classes, dtype=bool), accuracy, (1 - accuracy) / (n_classes - 1))


def log_likelihood(votes: Votes, confusions: Floats) -> Floats:
    """Of each item's votes under each class, (n_items, k)."""
    return sum_by(votes.items, np.log(confusions)[votes.raters, :, votes.labels], votes.n_items)


def fit_latent(
    votes: Votes, features: list[Feature], item_weights: Floats, known: Floats | float = 0.0
) -> Fit:
    """Fit to the items of non-zero weight. `known` is a further log-likelihood, (n_items, k)."""
    k = votes.n_classes
    values = np.zeros((votes.n_items, k, len(features)))
    for column, feature in enumerate(features):
        values[:, :, column] = feature.values
    expected = np.array([feature.expected_weight for feature in features] + [0.0] * k)
    parameters = expected
    confusions = np.tile(uniform_confusion(k, _PRIOR_ACCURACY), (votes.n_raters, 1, 1))
    for _ in range(_ITERATIONS):
        logits = _logits(values, parameters)
        posterior = softmax(logits + log_likelihood(votes, confusions) + known)
        confusions = _confusions(votes, posterior * item_weights[:, None])
        step = _newton_step(values, softmax(logits), posterior, item_weights, parameters - expected)
        # A full step overshoots where the probabilities are saturated.
        parameters = parameters + step / max(1.0, np.abs(step).max())
        # Evidence for a class never counts against it.
        parameters[:-k] = np.maximum(parameters[:-k], 0)
    return Fit(softmax(_logits(values, parameters)), confusions)


def _logits(values: Floats, parameters: Floats) -> Floats:
    n_features = values.shape[2]
    return values @ parameters[:n_features] + parameters[n_features:]


def _confusions(votes: Votes, truths: Floats) -> Floats:
    k = votes.n_classes
    cells = sum_by(votes.raters * k + votes.labels, truths[votes.items], votes.n_raters * k)
    counts = cells.reshape(votes.n_raters, k, k).transpose(0, 2, 1)
    average = normalise(counts.sum(axis=0) + _PRIOR_VOTES * uniform_confusion(k, _PRIOR_ACCURACY))
    return normalise(counts + _PRIOR_VOTES * average)


def _newton_step(
    values: Floats, prior: Floats, target: Floats, item_weights: Floats, from_expected: Floats
) -> Floats:
    """For the penalised cross-entropy of the prior against `target`: weights, then offsets."""
    n_items, k, n_features = values.shape
    precision = np.repeat([_WEIGHT_PRECISION, _OFFSET_PRECISION], [n_features, k])
    residuals = (target - prior) * item_weights[:, None]
    gradient = np.concatenate([np.tensordot(residuals, values, 2), residuals.sum(axis=0)])

    mass = prior * item_weights[:, None]
    centred = values - prior[:, None, :] @ values
    scaled = centred * mass[:, :, None]
    flat = (n_items * k, n_features)
    mixed = scaled.sum(axis=0)
    hessian = np.block(
        [
            [scaled.reshape(flat).T @ centred.reshape(flat), mixed.T],
            [mixed, np.diag(mass.sum(axis=0)) - mass.T @ prior],
        ]
    )
    step = np.linalg.solve(hessian + np.diag(precision), gradient - precision * from_expected)
    return np.asarray(step, dtype=np.float64)
