"""Which rows self-training learns from, may label, and is judged on."""

from dataclasses import dataclass

import numpy as np

from hamlet.base.errors import ConflictError
from hamlet.toolkit.stats.arrays import Booleans, Integers
from hamlet_worker.learning.data.splits import Assignment, Split


@dataclass(frozen=True)
class Roles:
    # People's labels: for learning, and for picking each model's checkpoint.
    training: Integers
    checkpointing: Integers
    # Unlabelled rows, of no patient who is held out in any way.
    candidates: Integers
    # People's labels: for deciding when to stop, and for the figures that decide nothing.
    validation: Integers
    test: Integers
    # With too few patients to spare one, validation takes sequences of the training patients.
    shares_patients: bool

    def among(self, kept: Booleans) -> "Roles":
        """The same roles once only the `kept` rows are left, and numbered anew."""
        numbers = np.cumsum(kept) - 1
        parts = (self.training, self.checkpointing, self.candidates, self.validation, self.test)
        training, checkpointing, candidates, validation, test = (
            numbers[rows[kept[rows]]] for rows in parts
        )
        return Roles(training, checkpointing, candidates, validation, test, self.shares_patients)


def assign_roles(labels: Integers, split: Split, free: Booleans, seed: int) -> Roles:
    """One of the rounds' folds validates. `free` (n,) marks the rows that a model may label.

    It is the fold that costs the training pool the fewest classes, and then shows the most.
    """

    def n_classes(rows: Integers) -> int:
        return len(np.unique(labels[rows]))

    def candidates(rows: Assignment) -> Integers:
        allowed = free & ~split.validates if len(rows.validation) else free
        return rows.unlabelled[allowed[rows.unlabelled]]

    def is_sound(rows: Assignment) -> bool:
        return n_classes(rows.training) > 1 and len(rows.held_out) > 0 and len(candidates(rows)) > 0

    def merit(rows: Assignment) -> tuple[int, int, int]:
        return n_classes(rows.training), n_classes(rows.held_out), len(rows.training)

    if not (free & ~split.tested).any():
        raise ConflictError(
            "All unlabelled sequences belong to patients of the test set, whom no model may "
            "label. Import recordings of other patients."
        )
    folds = list(filter(is_sound, split.fold_assignments()))
    chosen = max(folds, key=merit) if folds else split.known_patients_assignment(seed)
    if not is_sound(chosen):
        raise ConflictError(
            "There are too few labels to hold some out and still learn two classes. "
            "Label more sequences, of several patients."
        )
    return Roles(
        training=chosen.training,
        checkpointing=chosen.validation,
        candidates=candidates(chosen),
        validation=chosen.held_out,
        test=np.flatnonzero(split.tested & split.labelled),
        shares_patients=not folds,
    )
