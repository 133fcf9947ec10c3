"""The peer: extra trees on the same measures, trained on the other folds' people."""

import numpy as np
from sklearn.ensemble import ExtraTreesClassifier

from hamlet.toolkit.stats.arrays import Booleans, Floats, Integers
from hamlet_worker.learning.data.dataset import Readings


def fit_trees(readings: Readings, is_seizure: Booleans, rows: Booleans) -> ExtraTreesClassifier:
    trees = ExtraTreesClassifier(200, min_samples_leaf=2, random_state=0)
    return trees.fit(_measures(readings)[rows], is_seizure[rows])


def tree_probabilities(trees: ExtraTreesClassifier, readings: Readings) -> Floats:
    return np.asarray(trees.predict_proba(_measures(readings))[:, 1])


def out_of_fold(readings: Readings, is_seizure: Booleans, folds: Integers) -> Floats:
    probabilities = np.zeros(len(folds))
    for fold in np.unique(folds):
        trees = fit_trees(readings, is_seizure, folds != fold)
        probabilities[folds == fold] = tree_probabilities(trees, readings)[folds == fold]
    return probabilities


def _measures(readings: Readings) -> np.ndarray:
    """All the changes but the first, which is the detector's opinion."""
    return readings.changes[:, 1:]
