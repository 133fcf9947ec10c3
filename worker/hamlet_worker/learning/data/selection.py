"""Which of a project's sequences a round reads, and for what."""

from dataclasses import dataclass

import numpy as np

from hamlet.loop.rounds.settings import Embedding, RoundSettings
from hamlet.toolkit.stats.arrays import MISSING, Booleans, Integers
from hamlet_worker.learning.data.splits import TEST_SHARE, equal_shares

# As in the paper, whose auto-encoder reads 100,000 sequences beside the 20,000.
_UNLABELLED_PER_LABEL = 5


@dataclass(frozen=True)
class Selection:
    # Trained on, scored and open to flags.
    labelled: Booleans
    # Of the class that is set aside; only the screen learns from their label.
    aside: Booleans
    # Only the auto-encoder reads them.
    unlabelled: Booleans

    @property
    def needed(self) -> Booleans:
        return self.labelled | self.aside | self.unlabelled


def select_rows(
    labels: Integers, tested: Booleans, aside_class: int | None, settings: RoundSettings
) -> Selection:
    # Each row keeps its lot from round to round, so relabelling changes the choice little.
    order = np.random.default_rng(settings.seed).permutation(len(labels))
    aside = labels == aside_class if aside_class is not None else np.zeros(len(labels), dtype=bool)
    labelled = (labels != MISSING) & ~aside
    if settings.balanced_size:
        labelled = _balanced(
            np.where(labelled, labels, MISSING), tested, settings.balanced_size, order
        )
        aside = _first(aside, int(labelled.sum()), order)
    wanted = _UNLABELLED_PER_LABEL * labelled.sum() if settings.embedding is Embedding.CAE else 0
    return Selection(labelled, aside, _first(~labelled & ~aside & ~tested, int(wanted), order))


def _balanced(labels: Integers, tested: Booleans, size: int, order: Integers) -> Booleans:
    """Up to `size` rows: as many of each class as it has room for, a fifth of them `tested`."""
    present = np.unique(labels[labels != MISSING])
    chosen = np.zeros(len(labels), dtype=bool)
    for label, room in zip(present, equal_shares(size, len(present)), strict=True):
        in_test, in_training = (labels == label) & tested, (labels == label) & ~tested
        n_test = min(in_test.sum(), max(round(TEST_SHARE * room), room - in_training.sum()))
        chosen |= _first(in_test, n_test, order) | _first(in_training, room - n_test, order)
    return chosen


def _first(candidates: Booleans, count: int, order: Integers) -> Booleans:
    chosen = np.zeros(len(candidates), dtype=bool)
    chosen[order[candidates[order]][:count]] = True
    return chosen
