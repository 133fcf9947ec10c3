import numpy as np
import pytest

from hamlet.toolkit.stats.arrays import MISSING
from hamlet_worker.learning.asking.choosing import likeliest_episodes, most_instructive
from hamlet_worker.learning.asking.classifier import classify, teaching_rows
from hamlet_worker.learning.asking.pool import Pool
from hamlet_worker.learning.data.starter_classes import known_probabilities

PATIENTS, WINDOWS = 8, 30
ROWS = PATIENTS * WINDOWS
ALL = np.ones(ROWS, dtype=bool)
# Each patient's one recording has an episode of class 0 in its second third.
TRUTH = np.tile(np.repeat([1, 0, 1], WINDOWS // 3), PATIENTS)


def make_pool(starter_probs=None, vectors=None):
    rng = np.random.default_rng(0)
    patients = np.repeat(np.arange(PATIENTS), WINDOWS)
    if vectors is None:
        vectors = 0.3 * rng.normal(size=(ROWS, 8)) + 0.5 * rng.normal(size=(PATIENTS, 8))[patients]
        vectors[:, 0] += 3 * TRUTH
    starter_probs = np.zeros((ROWS, 2)) if starter_probs is None else starter_probs
    return Pool.from_vectors(vectors, starter_probs, patients, patients, np.arange(ROWS) % WINDOWS)


def choose(pool, labels, budget):
    asked, rng = labels != MISSING, np.random.default_rng(0)
    return most_instructive(pool, classify(pool, labels), asked, ~asked, budget, rng)


def test_the_first_questions_cover_patients_and_patterns():
    pool = make_pool()

    rows = choose(pool, np.full(ROWS, MISSING), 12)

    assert len(set(pool.patients[rows])) == PATIENTS
    assert set(TRUTH[rows]) == {0, 1}


def test_answers_overrule_a_starter_that_is_wrong():
    pool = make_pool(np.where(TRUTH[:, None] == [0, 1], 0.3, 0.7))
    labels = np.full(ROWS, MISSING)
    assert np.mean(classify(pool, labels).argmax(axis=1) == TRUTH) < 0.1

    for _ in range(3):
        rows = choose(pool, labels, 10)
        labels[rows] = TRUTH[rows]

    assert np.sum(labels != MISSING) == 30
    assert np.mean(classify(pool, labels).argmax(axis=1) == TRUTH) > 0.9


def test_a_class_that_the_starter_does_not_know_gets_what_it_gives_to_no_known_one():
    seizure = np.where(TRUTH == 0, 0.9, 0.1)
    six = np.column_stack([seizure, np.zeros((ROWS, 4)), 1 - seizure])
    pool = make_pool(known_probabilities(six, ["Seizure", "Interictal"]))

    assert np.array_equal(classify(pool, np.full(ROWS, MISSING)).argmax(axis=1), TRUTH)


@pytest.mark.parametrize("budget", [1, ROWS, ROWS + 1])
def test_flat_recordings_still_give_probabilities_and_distinct_questions(budget):
    pool, labels = make_pool(vectors=np.zeros((ROWS, 8))), np.full(ROWS, MISSING)

    assert np.allclose(classify(pool, labels), 0.5)
    assert len(set(choose(pool, labels, budget))) == min(budget, ROWS)


def test_looking_for_a_class_asks_once_about_each_episode_that_is_not_known_yet():
    pool = make_pool()
    chances = np.where(TRUTH == 0, 0.9 - 0.05 * pool.patients, 0.01)
    known = np.arange(ROWS) == WINDOWS // 2

    rows = likeliest_episodes(pool, chances, ~known, known, PATIENTS - 1)

    assert pool.patients[rows].tolist() == list(range(1, PATIENTS))
    assert set(TRUTH[rows]) == {0}


def test_of_too_many_labels_each_class_of_each_patient_keeps_an_even_share():
    pool = make_pool()

    rows = teaching_rows(pool, ALL, TRUTH, most=4 * PATIENTS)

    assert set(np.bincount(2 * pool.patients[rows] + TRUTH[rows])) == {2}
