"""Votes in long form, which agreement and consensus both start from."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from hamlet.toolkit.stats.arrays import Booleans, Floats, Integers, encode


@dataclass(frozen=True)
class Votes:
    """Three arrays with an entry for each vote. Items, raters and classes count from 0."""

    items: Integers
    raters: Integers
    labels: Integers
    n_items: int
    n_raters: int
    n_classes: int

    @classmethod
    def of(cls, rows: Iterable[tuple[Hashable, Hashable, str]], classes: Sequence[str]) -> Self:
        """From (item, rater, class name). Items and raters are numbered as they first appear."""
        listed = list(rows)
        class_numbers = {name: number for number, name in enumerate(classes)}
        items = encode((item,) for item, _, _ in listed)
        raters = encode((rater,) for _, rater, _ in listed)
        return cls(
            items=items,
            raters=raters,
            labels=np.array([class_numbers[label] for _, _, label in listed], dtype=np.int64),
            n_items=int(items.max(initial=-1)) + 1,
            n_raters=int(raters.max(initial=-1)) + 1,
            n_classes=len(classes),
        )

    def counts(self) -> Floats:
        """Votes for each class, (n_items, n_classes)."""
        cells = self.items * self.n_classes + self.labels
        counts = np.bincount(cells, minlength=self.n_items * self.n_classes)
        return counts.reshape(self.n_items, self.n_classes).astype(np.float64)

    def where(self, kept: Booleans) -> Self:
        """Some of the votes, with items and raters numbered as before."""
        return type(self)(
            self.items[kept],
            self.raters[kept],
            self.labels[kept],
            self.n_items,
            self.n_raters,
            self.n_classes,
        )
