"""The strategies that order sequences by how suspect their labels are."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from hamlet.toolkit.stats.arrays import MISSING, Booleans, Floats, Integers, normalise, one_hot
from hamlet.toolkit.stats.ranking.context import context_probabilities
from hamlet.toolkit.stats.ranking.evidence import Evidence
from hamlet.toolkit.stats.ranking.stretches import Chains


class Strategy(StrEnum):
    CONFIDENCE = "confidence"
    MARGIN = "margin"
    ENTROPY = "entropy"
    CONTEXT = "context"


DEFAULT_STRATEGY = Strategy.CONTEXT


@dataclass(frozen=True)
class Ranking:
    # (n,) Higher is more suspect: in [0, 1] where `disagrees`, else in [-1, 0]; -1 if unlabelled.
    scores: Floats
    # (n,) The most probable other class where `disagrees`, else the label itself.
    suggested: Integers
    # (n,) Whether the row has a label, and the model finds another class more probable.
    disagrees: Booleans
    # (n, k) What the suggestions rest on; `context` revises the model's probabilities.
    probabilities: Floats

    def order(self) -> Integers:
        """Every row, most suspect first; equals stay in the order of the table."""
        return np.lexsort((-self.scores, ~self.disagrees))


def rank(evidence: Evidence, strategy: Strategy = DEFAULT_STRATEGY) -> Ranking:
    """Score every row. Disagreements come first, the one with the surest suggestion on top.

    A class with more weight is ranked as if it were so many times likelier. A label that the model
    itself finds most probable is no disagreement, however rare its class is in that patient, unless
    the labels along its recording speak against it. They may never do so against a seizure.
    """
    probabilities = support = np.asarray(evidence.pred_probs, dtype=np.float64)
    n_classes = probabilities.shape[1]
    weights = np.ones(n_classes) if evidence.class_weights is None else evidence.class_weights
    labelled = evidence.labels != MISSING
    is_label = one_hot(evidence.labels, n_classes)
    disagrees = labelled & _prefers_another(probabilities * weights, is_label)
    if strategy is Strategy.CONTEXT and labelled.any():
        probabilities = context_probabilities(evidence)
        has_neighbour = _has_neighbour(evidence)
        # What a patient mostly has is poor evidence against a rare class. So the more a class
        # weighs, the less the patient's other sequences may lower the model's probability of it.
        lowered = (support - probabilities).clip(0) * ~has_neighbour[:, None]
        support = probabilities + lowered * (1 - 1 / weights).clip(0)
        outvoted = has_neighbour & _prefers_another(support * weights, is_label)
        disagrees |= outvoted & labelled & (evidence.labels != evidence.seizure_class)
    weighted = normalise(support * weights)
    alternatives = weighted - 2 * is_label
    suggested = np.where(labelled & ~disagrees, evidence.labels, alternatives.argmax(axis=1))
    if strategy is Strategy.CONTEXT:
        scores = alternatives.max(axis=1) - ~disagrees
    else:
        scores = _certainty(weighted, strategy) * np.where(disagrees, 1, -1)
    return Ranking(np.where(labelled, scores, -1), suggested, disagrees, probabilities)


def _has_neighbour(evidence: Evidence) -> Booleans:
    if evidence.timeline is None:
        return np.zeros(len(evidence.labels), dtype=bool)
    return Chains.of(evidence.timeline).has_neighbour()


def _prefers_another(support: Floats, is_label: Floats) -> Booleans:
    return np.asarray((support * is_label).sum(axis=1) < support.max(axis=1))


def _certainty(probabilities: Floats, strategy: Strategy) -> Floats:
    """From 0 to 1, how sure each row is of its most probable class."""
    ordered = np.sort(probabilities, axis=1)
    if strategy is Strategy.MARGIN:
        return ordered[:, -1] - ordered[:, -2]
    if strategy is Strategy.ENTROPY:
        entropy = -(ordered * np.log(np.where(ordered > 0, ordered, 1))).sum(axis=1)
        return np.asarray(np.clip(1 - entropy / np.log(ordered.shape[1]), 0, 1))
    return ordered[:, -1]
