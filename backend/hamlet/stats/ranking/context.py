"""The strategy `context`."""

import numpy as np

from hamlet.stats.arrays import Floats, normalise, sum_by
from hamlet.stats.ranking.evidence import Evidence


def context_probabilities(evidence: Evidence) -> Floats:
    """Each sequence's class probabilities in the light of its patient's other sequences."""
    probabilities = evidence.pred_probs
    if evidence.patients is None:
        return probabilities
    names, patients = np.unique(evidence.patients, return_inverse=True)
    others = sum_by(patients, probabilities, len(names))[patients] - probabilities
    return normalise(probabilities * (others + 1))
