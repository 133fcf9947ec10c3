"""Episodes found for each answer, where one window in a hundred is a seizure."""

import numpy as np
from numpy.random import Generator

from benchmarks.first_labels.asking import CHOICES, Choice
from benchmarks.first_labels.wards import SEIZURE, Ward
from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.toolkit.stats.arrays import MISSING, Booleans, Floats, Integers
from hamlet_worker.learning.asking.choosing import likeliest_episodes
from hamlet_worker.learning.asking.classifier import classify
from hamlet_worker.learning.asking.pool import Pool

SEIZURE_SHARE = 0.01
ANSWERS_PER_ROUND, ROUNDS = 5, 4
_LONGEST_SEIZURE = 3


def _likeliest_windows(
    pool: Pool, pred_probs: Floats, asked: Booleans, budget: int, rng: Generator
) -> Integers:
    rows = np.flatnonzero(~asked)
    return rows[np.argsort(-pred_probs[rows, SEIZURE])[:budget]]


WAYS: dict[str, Choice | None] = {
    "random": CHOICES["random"],
    "likeliest windows": _likeliest_windows,
    "--look-for": None,
}


def thin_seizures(ward: Ward, rng: Generator) -> Ward:
    """Keep all other windows, and the first few of seizures drawn at random until they are 1%."""
    is_seizure = ward.answers == SEIZURE
    kept = ~is_seizure
    for episode in rng.permutation(np.unique(ward.episodes[is_seizure])):
        if (kept & is_seizure).sum() >= SEIZURE_SHARE * kept.sum():
            break
        kept[np.flatnonzero(is_seizure & (ward.episodes == episode))[:_LONGEST_SEIZURE]] = True
    return ward.take(kept)


def episodes_found(ward: Ward, choose: Choice | None, rng: Generator) -> list[int]:
    """How many have been found after each round. With no `choose`, Hamlet looks for them."""
    pool, labels, found = ward.pool(DEFAULT_CLASSES), np.full(len(ward.answers), MISSING), []
    for _ in range(ROUNDS):
        pred_probs, asked = classify(pool, labels), labels != MISSING
        if choose:
            rows = choose(pool, pred_probs, asked, ANSWERS_PER_ROUND, rng)
        else:
            known = labels == SEIZURE
            rows = likeliest_episodes(
                pool, pred_probs[:, SEIZURE], ~asked, known, ANSWERS_PER_ROUND
            )
        labels[rows] = ward.answers[rows]
        found.append(len(set(ward.episodes[labels == SEIZURE])))
    return found
