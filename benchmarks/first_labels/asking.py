"""Rounds of first labels on arrays, by Hamlet's choice of questions and by two plain ones."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from benchmarks.first_labels.wards import Ward
from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.toolkit.stats.arrays import MISSING, Booleans, Floats, Integers
from hamlet.toolkit.stats.calibration import Trials, acceptable_count, confidence_bands
from hamlet_worker.learning.asking.choosing import most_instructive
from hamlet_worker.learning.asking.classifier import classify
from hamlet_worker.learning.asking.pool import Pool

BUDGET, ROUNDS = 20, 3

# Takes the probabilities, the rows that were asked, and the budget.
Choice = Callable[[Pool, Floats, Booleans, int, Generator], Integers]


def _random(
    pool: Pool, pred_probs: Floats, asked: Booleans, budget: int, rng: Generator
) -> Integers:
    return rng.permutation(np.flatnonzero(~asked))[:budget]


def _least_sure(
    pool: Pool, pred_probs: Floats, asked: Booleans, budget: int, rng: Generator
) -> Integers:
    rows = rng.permutation(np.flatnonzero(~asked))
    return rows[np.argsort(pred_probs[rows].max(axis=1), kind="stable")[:budget]]


def _hamlet(
    pool: Pool, pred_probs: Floats, asked: Booleans, budget: int, rng: Generator
) -> Integers:
    return most_instructive(pool, pred_probs, asked, ~asked, budget, rng)


CHOICES: dict[str, Choice] = {"random": _random, "uncertainty": _least_sure, "Hamlet": _hamlet}


class Stage(NamedTuple):
    """The model after some rounds. The arrays cover the judged windows that were not asked."""

    truth: Integers
    untouched: Booleans
    pred_probs: Floats
    trials: Trials

    @property
    def right(self) -> Booleans:
        return np.asarray(self.pred_probs.argmax(axis=1) == self.truth)

    def balanced_accuracy(self, rows: Booleans | slice = slice(None)) -> float:
        truth, right = self.truth[rows], self.right[rows]
        return float(np.mean([right[truth == each].mean() for each in set(truth)]))

    def accepted(self, precision: float) -> Integers:
        """The rows that an admin would accept at that precision."""
        predicted, confidences = self.pred_probs.argmax(axis=1), self.pred_probs.max(axis=1)
        accepted = []
        for label in set(predicted):
            rows = np.flatnonzero(predicted == label)
            precisions = self.trials.precisions(label, confidence_bands(confidences[rows]))
            count = acceptable_count(precisions, len(rows), precision)
            accepted.append(rows[np.argsort(-confidences[rows])[:count]])
        return np.concatenate(accepted)

    def estimated_accuracy(self) -> float:
        predicted, confidences = self.pred_probs.argmax(axis=1), self.pred_probs.max(axis=1)
        estimates = {
            label: self.trials.precisions(label, confidence_bands(confidences[predicted == label]))
            for label in set(predicted)
        }
        return float(np.mean([estimates[label][-1].value for label in predicted]))


def ask(ward: Ward, classes: tuple[str, ...], choose: Choice, seed: int) -> Iterator[Stage]:
    """The model before the first round, and after each."""
    pool, rng = ward.pool(classes), np.random.default_rng(seed)
    truth = np.array([classes.index(DEFAULT_CLASSES[answer]) for answer in ward.answers])
    labels, foreseen = np.full(len(pool), MISSING), np.zeros((len(pool), len(classes)))
    for _ in range(ROUNDS + 1):
        pred_probs, asked = classify(pool, labels), labels != MISSING
        predicted = foreseen[asked].argmax(axis=1)
        trials = Trials(predicted, foreseen[asked].max(axis=1), predicted == truth[asked])
        judged = ward.judged & ~asked
        yield Stage(truth[judged], ward.untouched[judged], pred_probs[judged], trials)
        rows = choose(pool, pred_probs, asked, BUDGET, rng)
        labels[rows], foreseen[rows] = truth[rows], pred_probs[rows]
