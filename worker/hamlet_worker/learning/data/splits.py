"""Who is tested, who validates and who falls in which fold. All of it goes by patient."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hamlet.toolkit.stats.arrays import MISSING, Booleans, Integers

N_FOLDS = 5
TEST_SHARE = 0.2
MAIN = "main"

_VALIDATION_SHARE = 0.125
# With fewer, a test set is too small to say anything, and training needs every label.
_LABELS_FOR_TEST_SET = 200
# With fewer, a checkpoint picked on validation patients is picked by chance.
_LABELS_FOR_VALIDATION = 500
_PATIENTS_FOR_VALIDATION = 16
_LEAST_VALIDATION_ROWS = 25


class Allocation(NamedTuple):
    """The part of the split that one patient is in."""

    # None for the test set.
    fold: int | None
    validates: bool = False


@dataclass(frozen=True)
class Assignment:
    """The rows of one model. It needs nothing of the others, so it can be fitted anywhere."""

    name: str
    training: Integers
    validation: Integers
    # For an auto-encoder.
    unlabelled: Integers
    # The labelled rows that it may not learn from.
    held_out: Integers

    @property
    def labelled(self) -> Integers:
        return np.sort(np.concatenate([self.training, self.validation, self.held_out]))

    def without_validation(self) -> "Assignment":
        """With the validation patients back among those that it learns from."""
        training = np.union1d(self.training, self.validation)
        return replace(self, training=training, validation=self.validation[:0])


def fold_name(fold: int) -> str:
    return f"fold {fold + 1}"


def allocate_patients(
    class_counts: Integers, fixed: Mapping[int, Allocation], seed: int
) -> dict[int, Allocation]:
    """Allocate every patient with a label; those in `fixed` keep theirs.

    `class_counts` is (patients, k). A patient whom a model has learnt from can never be tested,
    so a project that outgrows being small finds its test set among its new patients.
    """
    sizes = class_counts.sum(axis=1)
    allocations = {patient: allocation for patient, allocation in fixed.items() if sizes[patient]}
    shuffled = np.random.default_rng(seed).permutation(np.flatnonzero(sizes))
    waiting = [patient for patient in shuffled.tolist() if patient not in fixed]

    if sizes.sum() >= _LABELS_FOR_TEST_SET:
        wanted = min(round(TEST_SHARE * len(shuffled)), len(shuffled) - N_FOLDS)
        tested = [patient for patient, allocation in allocations.items() if allocation.fold is None]
        for patient in _representatives(class_counts, waiting, tested, wanted, TEST_SHARE):
            allocations[patient] = Allocation(None)
            waiting.remove(patient)

    validating: list[int] = []
    n_training = len(shuffled) - sum(allocation.fold is None for allocation in allocations.values())
    if sizes.sum() >= _LABELS_FOR_VALIDATION and n_training >= _PATIENTS_FOR_VALIDATION:
        wanted = round(_VALIDATION_SHARE * n_training)
        before = [patient for patient, allocation in allocations.items() if allocation.validates]
        share = wanted / len(shuffled)
        validating = _representatives(class_counts, waiting, before, wanted, share)

    for patient, fold in _fill_folds(class_counts, waiting, allocations).items():
        allocations[patient] = Allocation(fold, patient in validating)
    return allocations


def _representatives(
    class_counts: Integers, candidates: list[int], before: list[int], wanted: int, share: float
) -> list[int]:
    """Add to the patients chosen `before`, so that `wanted` hold about `share` of every class."""
    shares = class_counts / np.maximum(class_counts.sum(axis=0), 1)
    chosen, left = list(before), list(candidates)
    while left and len(chosen) < wanted:
        aim = share * (len(chosen) + 1) / wanted
        misfits = np.square(shares[chosen].sum(axis=0) + shares[left] - aim).sum(axis=1)
        chosen.append(left.pop(int(misfits.argmin())))
    return chosen[len(before) :]


def _fill_folds(
    class_counts: Integers, waiting: list[int], allocations: Mapping[int, Allocation]
) -> dict[int, int]:
    """Put each patient, the weightiest first, in the fold that has least of their classes."""
    shares = class_counts / np.maximum(class_counts.sum(axis=0), 1)
    held = np.zeros((N_FOLDS, shares.shape[1]))
    for patient, allocation in allocations.items():
        if allocation.fold is not None:
            held[allocation.fold] += shares[patient]
    folds = {}
    for patient in sorted(waiting, key=lambda patient: -shares[patient].sum()):
        fold = int(np.lexsort((held.sum(axis=1), (held @ shares[patient]).round(9)))[0])
        held[fold] += shares[patient]
        folds[patient] = fold
    return folds


@dataclass(frozen=True)
class Split:
    """The patients' allocations, by row."""

    labelled: Booleans
    tested: Booleans
    validates: Booleans
    # MISSING for a patient of the test set, or one with no label at all.
    folds: Integers

    @classmethod
    def of(
        cls, labels: Integers, patients: Integers, allocations: Mapping[int, Allocation]
    ) -> "Split":
        by_row = [allocations.get(patient) for patient in patients.tolist()]
        folds = [
            MISSING if allocation is None or allocation.fold is None else allocation.fold
            for allocation in by_row
        ]
        return cls(
            labelled=labels != MISSING,
            tested=np.array(
                [allocation is not None and allocation.fold is None for allocation in by_row], bool
            ),
            validates=np.array(
                [allocation is not None and allocation.validates for allocation in by_row], bool
            ),
            folds=np.array(folds, dtype=np.int64),
        )

    def main_assignment(self) -> Assignment:
        return self.leaving_out(MAIN, self.tested)

    def fold_assignments(self) -> list[Assignment]:
        """One for each fold that has a label."""
        folds = np.unique(self.folds[self.labelled & ~self.tested]).tolist()
        return [self.leaving_out(fold_name(fold), self.folds == fold) for fold in folds]

    def leaving_out(self, name: str, held_out: Booleans) -> Assignment:
        allowed = ~held_out & ~self.tested
        validation = allowed & self.labelled & self.validates
        n_validation = validation.sum()
        if not _LEAST_VALIDATION_ROWS <= n_validation < (allowed & self.labelled).sum() / 2:
            validation[:] = False
        return Assignment(
            name,
            training=np.flatnonzero(allowed & self.labelled & ~validation),
            validation=np.flatnonzero(validation),
            unlabelled=np.flatnonzero(allowed & ~self.labelled),
            held_out=np.flatnonzero(held_out & self.labelled),
        )

    def known_patients_assignment(self, seed: int) -> Assignment:
        """The paper's other split: a fifth of the sequences, whoever they belong to.

        It leaves the test patients alone, since no model may learn from them.
        """
        rows = np.flatnonzero(self.labelled & ~self.tested & ~self.validates)
        drawn = np.random.default_rng(seed).permutation(rows)[: round(TEST_SHARE * len(rows))]
        return self.leaving_out("known patients", np.isin(np.arange(len(self.folds)), drawn))


def equal_shares(total: int, n_parts: int) -> list[int]:
    return [total // n_parts + (part < total % n_parts) for part in range(n_parts)]
