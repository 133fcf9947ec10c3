"""Which of a project's classes the starter knows."""

from collections.abc import Sequence

import numpy as np

from hamlet.base.classes import DEFAULT_CLASSES, is_background
from hamlet.toolkit.stats.arrays import MISSING, Floats, Integers, normalise, one_hot
from hamlet.toolkit.stats.ranking import find_seizure_class

_SEIZURE, _OTHER = DEFAULT_CLASSES.index("Seizure"), DEFAULT_CLASSES.index("Other")


def starter_classes(classes: Sequence[str]) -> Integers:
    """For each of `classes`, its position in `DEFAULT_CLASSES`, or MISSING.

    Seizure and Other are also known by their usual other names, such as "sz" and "bckg".
    """
    positions = {name.casefold(): position for position, name in enumerate(DEFAULT_CLASSES)}
    known = np.array([positions.get(name.casefold(), MISSING) for name in classes])
    background = next((index for index, name in enumerate(classes) if is_background(name)), None)
    for position, index in ((_SEIZURE, find_seizure_class(classes)), (_OTHER, background)):
        if index is not None and position not in known:
            known[index] = position
    return known


def as_project_classes(probabilities: Floats, classes: Sequence[str]) -> Floats:
    """The starter's `probabilities` (n, 6) as (n, k); 0 for a class that it does not know.

    A pattern that the project lacks counts as its Other, if it has one.
    """
    return normalise(known_probabilities(probabilities, classes))


def known_probabilities(probabilities: Floats, classes: Sequence[str]) -> Floats:
    """Like `as_project_classes`, but in a project with no Other a row may sum to less than 1."""
    known = starter_classes(classes)
    shares = one_hot(known, len(DEFAULT_CLASSES)).T
    shares[~shares.any(axis=1)] = known == _OTHER
    return probabilities @ shares
