"""95% intervals that allow for a patient's sequences being alike."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hamlet.toolkit.stats.arrays import Floats, Integers

# With fewer there is no figure.
MIN_SEQUENCES = 10
MIN_PATIENTS = 5


@dataclass(frozen=True)
class Interval:
    value: float
    low: float
    high: float

    def apply(self, monotone: Callable[[float], float]) -> "Interval":
        low, high = sorted((monotone(self.low), monotone(self.high)))
        return Interval(monotone(self.value), low, high)


def clustered_share(
    values: Floats, patients: Integers, weights: Floats | None = None
) -> Interval | None:
    """The mean of `values` in [0, 1], one for each sequence; None if they are too few.

    It is Wilson's interval for the number of independent sequences that would give the observed
    variance between patients, which stays honest near 0 and 1.
    """
    spread = _clustered_spread(values, patients, weights)
    if spread is None:
        return None
    share, variance, quantile = spread
    if share * (1 - share) == 0:
        # With no variation to go by, each patient counts once.
        size = float(len(np.unique(patients)))
    else:
        size = share * (1 - share) / max(variance, share * (1 - share) / len(values))
    pull = quantile**2 / size
    centre = (share + pull / 2) / (1 + pull)
    half = math.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return Interval(share, min(max(centre - half, 0), share), max(min(centre + half, 1), share))


def clustered_mean(values: Floats, patients: Integers) -> Interval | None:
    """Student's interval, for values of either sign such as paired differences."""
    spread = _clustered_spread(values, patients, None)
    if spread is None:
        return None
    mean, variance, quantile = spread
    half = quantile * math.sqrt(variance)
    return Interval(mean, mean - half, mean + half)


def combine(
    function: Callable[[float, float], float], first: Interval, second: Interval
) -> Interval:
    """The interval of a function that is monotone in two estimates, by adding in quadrature.

    The estimates are taken to be independent. Where the function subtracts estimates that rise
    and fall together, as all of ours do, that errs on the wide side.
    """
    value = function(first.value, second.value)
    parts = (
        first.apply(lambda estimate: function(estimate, second.value)),
        second.apply(lambda estimate: function(first.value, estimate)),
    )
    below = math.hypot(*(value - part.low for part in parts))
    above = math.hypot(*(part.high - value for part in parts))
    return Interval(value, value - below, value + above)


def _clustered_spread(
    values: Floats, patients: Integers, weights: Floats | None
) -> tuple[float, float, float] | None:
    """The mean, its variance by leaving out each patient in turn, and Student's quantile."""
    from scipy.special import stdtrit

    names, patient_of = np.unique(patients, return_inverse=True)
    n_patients = len(names)
    if len(values) < MIN_SEQUENCES or n_patients < MIN_PATIENTS:
        return None
    weights = np.ones(len(values)) if weights is None else weights
    sums = np.bincount(patient_of, weights=values * weights)
    sizes = np.bincount(patient_of, weights=weights)
    without_each = (sums.sum() - sums) / (sizes.sum() - sizes)
    variance = (n_patients - 1) * without_each.var()
    return float(sums.sum() / sizes.sum()), float(variance), float(stdtrit(n_patients - 1, 0.975))
