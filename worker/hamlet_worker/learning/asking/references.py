"""The labelled sequences that are shown beside one that is asked about."""

import numpy as np

from hamlet.toolkit.stats.arrays import Floats, Integers
from hamlet_worker.learning.asking.pool import Pool

_PER_CLASS = 3


def nearest_labelled(
    pool: Pool, labels: Integers, labelled: Integers, row: int, probabilities: Floats
) -> list[tuple[int, float]]:
    """(row, cosine similarity) of the nearest `labelled` rows of the two likeliest classes.

    A class that has no label yet is passed over. Other patients come first, since the same
    patient's EEG looks alike whatever its class.
    """
    similarities = pool.directions(labelled) @ pool.directions(np.array([row]))[0]
    own = pool.patients[labelled] == pool.patients[row]
    present = [label for label in np.argsort(-probabilities) if label in labels[labelled]]
    nearest = []
    for label in present[:2]:
        of_class = labels[labelled] == label
        eligible = np.flatnonzero(of_class & ~own if (of_class & ~own).any() else of_class)
        nearest += eligible[np.argsort(-similarities[eligible])[:_PER_CLASS]].tolist()
    return [(int(labelled[each]), min(float(similarities[each]), 1.0)) for each in nearest]
