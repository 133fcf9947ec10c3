import numpy as np
import pytest

from hamlet.loop.rounds.settings import RoundSettings
from hamlet.toolkit.stats.arrays import MISSING
from hamlet_worker.learning.data.selection import select_rows
from hamlet_worker.learning.data.splits import N_FOLDS, Split, allocate_patients


def counts_of(n_patients, per_patient):
    """Each patient shows one of four classes."""
    return np.eye(4, dtype=np.int64)[np.arange(n_patients) % 4] * per_patient


def split_of(n_patients, per_patient):
    patients = np.repeat(np.arange(n_patients), per_patient)
    allocations = allocate_patients(counts_of(n_patients, per_patient), {}, seed=0)
    return patients, Split.of(patients % 4, patients, allocations)


def test_a_fifth_of_the_patients_are_tested_and_they_show_every_class():
    allocations = allocate_patients(counts_of(40, 20), {}, seed=0)
    tested = [patient for patient, allocation in allocations.items() if allocation.fold is None]
    assert np.bincount(np.array(tested) % 4).tolist() == [2, 2, 2, 2]


def test_a_small_project_has_neither_test_nor_validation_patients():
    allocations = allocate_patients(counts_of(24, 8), {}, seed=0)
    assert all(
        allocation.fold is not None and not allocation.validates
        for allocation in allocations.values()
    )


@pytest.mark.parametrize("per_patient", [1, 1000])
def test_five_patients_fill_five_folds(per_patient):
    allocations = allocate_patients(counts_of(5, per_patient), {}, seed=0)
    assert {allocation.fold for allocation in allocations.values()} == set(range(N_FOLDS))


def test_each_fold_gets_its_share_of_each_class():
    allocations = allocate_patients(counts_of(20, 1), {}, seed=3)
    assert (
        len({(allocation.fold, patient % 4) for patient, allocation in allocations.items()}) == 20
    )


def test_allocations_outlast_new_patients_and_seeds_and_only_newcomers_are_tested():
    first = allocate_patients(counts_of(10, 10), {}, seed=0)
    later = allocate_patients(counts_of(30, 10), first, seed=1)
    assert {patient: later[patient] for patient in first} == first
    assert sum(allocation.fold is None for allocation in later.values()) == 6


def test_no_model_learns_from_a_patient_that_it_scores_validates_on_or_that_is_tested():
    patients, split = split_of(40, 20)
    assignments = [split.main_assignment(), *split.fold_assignments()]
    for each in assignments:
        training, validation, held_out = (
            set(patients[rows]) for rows in (each.training, each.validation, each.held_out)
        )
        assert validation
        assert len(training | validation | held_out) == sum(
            map(len, (training, validation, held_out))
        )
        assert not (training | validation) & set(patients[split.tested])
    assert sorted(np.concatenate([each.held_out for each in assignments])) == list(range(800))


def test_the_known_patient_split_shares_patients_but_spares_the_test_set():
    patients, split = split_of(40, 20)
    known = split.known_patients_assignment(seed=0)
    assert set(patients[known.held_out]) <= set(patients[known.training])
    assert len(known.held_out) * 4 == len(known.training)
    assert not split.tested[known.training].any()


def test_a_balanced_set_has_equal_classes_split_80_to_20():
    labels = np.repeat([0, 1, 2], [900, 200, 100])
    tested = np.arange(len(labels)) % 4 == 0
    chosen = select_rows(labels, tested, None, RoundSettings(balanced_size=150)).labelled
    assert np.bincount(labels[chosen & ~tested]).tolist() == [40, 40, 40]
    assert np.bincount(labels[chosen & tested]).tolist() == [10, 10, 10]


@pytest.mark.parametrize(("embedding", "expected"), [("cae", [3, 4]), ("cnn", [])])
def test_only_the_auto_encoder_reads_unlabelled_rows_and_never_a_test_patients(embedding, expected):
    labels = np.array([0, 1, 1, MISSING, MISSING, MISSING])
    tested = np.array([False, False, True, False, False, True])
    selection = select_rows(labels, tested, None, RoundSettings(embedding=embedding))
    assert np.flatnonzero(selection.unlabelled).tolist() == expected
