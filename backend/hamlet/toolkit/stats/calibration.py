"""How often a model is right, judged from answers that it had not yet learnt from.

Those answers are mostly to its hardest cases, so their plain share would understate it. They
do show how its confidence relates to being right, and that relation carries over to the
sequences that nobody was asked about.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from hamlet.toolkit.stats.arrays import Booleans, Floats, Integers, softmax
from hamlet.toolkit.stats.intervals import Interval

# With fewer answers there is no estimate.
LEAST_ANSWERS = 20

_MOST_BANDS = 100
# An answer about another predicted class says less about this one.
_OTHER_CLASS_WEIGHT = 0.3
_TAIL = 0.05

# The candidate relations: P(right) = (1 - lapse) * sigmoid(slope * logit(confidence) + shift).
# The lapse is how often an expert differs however sure the model is.
_SLOPES, _SHIFTS, _LAPSES = np.array(
    list(product(np.geomspace(0.2, 4, 12), np.linspace(-3, 3, 13), np.geomspace(0.001, 0.3, 8)))
).T[:, :, None]
# Hard cases say little about the lapse, so a large one counts as unlikely until answers show it.
_LOG_PRIOR = (-0.5 * (np.log(_SLOPES) / 0.6) ** 2 - 0.5 * _SHIFTS**2 - _LAPSES / 0.04)[:, 0]


@dataclass(frozen=True)
class Trials:
    """What a model predicted before each answer, one row an answer."""

    predicted: Integers
    confidences: Floats
    right: Booleans

    def __len__(self) -> int:
        return len(self.right)

    def precisions(self, label: int, bands: Floats) -> list[Interval]:
        """The share that is right in the surest one, two, ... `bands` of a predicted class.

        Each comes with its 90% credible interval.
        """
        chances = _chance_right(self.confidences)
        weights = np.where(self.predicted == label, 1, _OTHER_CLASS_WEIGHT)
        posterior = softmax(
            _LOG_PRIOR + np.log(np.where(self.right, chances, 1 - chances)) @ weights
        )
        shares = _chance_right(bands).cumsum(axis=1) / np.arange(1, len(bands) + 1)
        low, high = np.quantile(
            shares, [_TAIL, 1 - _TAIL], axis=0, weights=posterior, method="inverted_cdf"
        )
        return [
            Interval(*map(float, each)) for each in zip(posterior @ shares, low, high, strict=True)
        ]


def confidence_bands(confidences: Floats) -> Floats:
    """Cut confidences into up to 100 equal parts, surest first, and give the middle of each."""
    n_bands = min(len(confidences), _MOST_BANDS)
    if n_bands == 0:
        return confidences
    return np.asarray(np.quantile(confidences, 1 - (np.arange(n_bands) + 0.5) / n_bands))


def acceptable_count(precisions: list[Interval], n_predicted: int, wanted: float) -> int:
    """How many of a class's surest predictions have a lower bound of `wanted` or more."""
    n_bands = sum(interval.low >= wanted for interval in precisions)
    return n_predicted * n_bands // len(precisions) if precisions else 0


def stability(before: Integers, after: Integers) -> float:
    """Cohen's kappa between two models' classes for the same sequences: 1 if none has changed.

    Unlike the plain share that stayed, it falls when the few of a rare class change.
    """
    n_classes = max(before.max(), after.max()) + 1
    shares = [np.bincount(each, minlength=n_classes) / len(each) for each in (before, after)]
    changed = np.mean(before != after)
    return float(1 - changed / (1 - shares[0] @ shares[1])) if changed else 1.0


def _chance_right(confidences: Floats) -> Floats:
    """(relations, n)"""
    confidences = np.clip(confidences, 1e-4, 1 - 1e-4)
    logits = np.log(confidences / (1 - confidences))
    return np.asarray((1 - _LAPSES) / (1 + np.exp(-_SLOPES * logits - _SHIFTS)))
