from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.reading import read_simulated
from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.base.errors import ConflictError
from hamlet.loop.rounds.settings import RoundSettings
from hamlet.loop.self_training.settings import Scheme
from hamlet.simulation.cohort import simulate_cohort
from hamlet.toolkit.stats.arrays import MISSING, one_hot, sum_by
from hamlet_worker.learning.companions.held_out import assign_roles
from hamlet_worker.learning.companions.pool import Decoded
from hamlet_worker.learning.companions.self_training import Ending, SelfTrainer
from hamlet_worker.learning.data.dataset import Dataset
from hamlet_worker.learning.data.splits import Split, allocate_patients


def roles_of(labels, patients):
    counts = sum_by(patients, one_hot(labels, 6), patients.max() + 1).astype(np.int64)
    split = Split.of(labels, patients, allocate_patients(counts, {}, 0))
    return assign_roles(labels, split, labels == MISSING, 0)


@pytest.fixture(scope="module")
def trainer():
    recordings = list(simulate_cohort(12, 16, 0, 3, 4))
    labels = np.array([DEFAULT_CLASSES.index(name) for each in recordings for name in each.labels])
    rows = np.arange(len(labels))
    labels[rows % 4 > 0] = MISSING
    readings = read_simulated(recordings)
    dataset = Dataset(readings, DEFAULT_CLASSES, labels, one_hot(labels, 6), rows < 0, rows // 16)
    return SelfTrainer(dataset, roles_of(labels, dataset.patients), RoundSettings(epochs=1))


@pytest.fixture(scope="module")
def baseline(trainer):
    return trainer.baseline()


def scoring(trial, score):
    validation = trial.figures.validation.model_copy(update={"balanced_accuracy": score})
    return replace(trial, figures=trial.figures.model_copy(update={"validation": validation}))


def test_no_held_out_patient_is_trained_on_or_labelled():
    rng = np.random.default_rng(0)
    patients = np.repeat(np.arange(40), 50)
    labels = np.where(rng.random(2000) < 0.5, rng.integers(6, size=2000), MISSING)
    roles = roles_of(labels, patients)

    learning = np.concatenate([roles.training, roles.candidates])
    parts = (learning, roles.checkpointing, roles.validation, roles.test)
    groups = [set(patients[rows].tolist()) for rows in parts]
    assert all(groups)
    assert sum(map(len, groups)) == len(set.union(*groups)) == 40
    assert set(labels[roles.candidates].tolist()) == {MISSING}


def test_one_patient_validates_on_their_own_sequences_and_two_labels_are_too_few():
    alone = np.zeros(30, dtype=np.int64)
    roles = roles_of(np.tile([0, 1, MISSING], 10), alone)
    assert roles.shares_patients
    assert (len(roles.training), len(roles.validation), len(roles.candidates)) == (16, 4, 10)
    with pytest.raises(ConflictError, match="too few labels"):
        roles_of(np.array([0, 1, MISSING]), alone[:3])


def test_volume_takes_the_surest_of_each_class_and_nothing_in_doubt():
    first = np.array([0.6, 0.9, 0.8, 0.3, 0.5])
    decoded = Decoded(np.arange(10, 15), np.stack([first, 1 - first], axis=1))
    assert decoded.by_volume(np.array([1.5, 9])).rows.tolist() == [11, 12, 13]
    assert decoded.by_threshold(np.array([0.8, np.inf])).rows.tolist() == [11, 12]


def test_by_volume_each_class_grows_by_half_until_the_score_falls(trainer, baseline):
    trained = trainer.run(scoring(baseline, 0), Scheme.VOLUME, 3)

    sizes = trainer.dataset.class_counts(trainer.roles.training)
    assert len(trained.passes) > 2
    for each in trained.passes[1:]:
        assert (each.added <= np.ceil(sizes / 2)).all()
        assert sum(each.added) > sizes.sum() / 3
        sizes = sizes + each.added
    scores = [each.validation.balanced_accuracy for each in trained.passes]
    assert trained.kept.score == max(scores)
    assert all(after >= before for before, after in pairwise(scores[:-1]))


def test_thresholds_stay_as_the_first_pass_tuned_them(trainer, baseline):
    trained = trainer.run(scoring(baseline, 0), Scheme.THRESHOLD, 2)

    _, first, second = trained.passes
    assert second.thresholds == first.thresholds
    assert len(set(first.thresholds)) > 1
    least = np.array(first.thresholds, dtype=float)
    assert (trained.labels.confidences >= least[trained.labels.labels]).all()


def test_a_pass_that_lowers_the_score_is_not_kept(trainer, baseline):
    unbeatable = scoring(baseline, 1.01)
    trained = trainer.run(unbeatable, Scheme.VOLUME, 5)
    assert (trained.ending, len(trained.passes)) == (Ending.FELL, 2)
    assert trained.kept is unbeatable


def test_a_model_that_is_sure_of_nothing_labels_nothing(trainer):
    read = trainer.dataset.readings
    nothing = replace(read, inputs=read.inputs * 0, changes=read.changes * 0)
    flat = replace(trainer.dataset, readings=nothing)
    guessing = replace(trainer, dataset=flat, settings=RoundSettings(epochs=1, start="scratch"))
    trained = guessing.run(guessing.baseline(), Scheme.VOLUME, 5)
    assert (trained.ending, len(trained.labels.rows)) == (Ending.UNSURE, 0)
