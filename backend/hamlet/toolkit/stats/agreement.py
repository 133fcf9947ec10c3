"""How far raters agree. A figure that rests on too few items is NaN.

Each rater has at most one vote on an item. Agreement by class is the diagonal of a (k, k) matrix:
of the items that one side gave the row's class, the share that the other side gave the column's.
The published protocol is that of the IIIC study (Jing et al., Neurology 2023). It needs a large
panel, whereas pooling uses whatever votes there are.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from hamlet.toolkit.stats.arrays import Booleans, Floats, Integers, normalise, one_hot
from hamlet.toolkit.stats.votes import Votes

# For a row of a confusion matrix, and for a coefficient.
MIN_ROW_ITEMS = 10
MIN_COEFFICIENT_ITEMS = 20

_PUBLISHED_PANEL = 10
_SMALLEST_PANEL = 3
_LARGEST_EXACT = 2**53


@dataclass(frozen=True)
class RaterPairs:
    """Every ordered pair of raters who share an item."""

    first: Integers
    second: Integers
    # (n_pairs, k, k) Shared items, by the first rater's vote and the second's.
    confusions: Floats


@dataclass(frozen=True)
class Tallies:
    """The ways in which the votes on an item fell, for the items that have two votes or more.

    A million votes fall in a few hundred ways, which are much quicker to go through.
    """

    # (m, k) Votes for each class.
    counts: Floats
    # (m,) How many items had them.
    items: Integers

    @classmethod
    def of(cls, counts: Floats) -> Self:
        """From whole numbers of votes, (n_items, k)."""
        base, k = int(counts.max(initial=0)) + 1, counts.shape[1]
        if base**k < _LARGEST_EXACT:
            powers = float(base) ** np.arange(k)
            numbers, items = np.unique(counts @ powers, return_counts=True)
            counts = numbers[:, None] // powers % base
        else:
            counts, items = np.unique(counts, axis=0, return_counts=True)
        return cls(counts, items).with_at_least(2)

    def with_at_least(self, n_votes: int) -> Self:
        kept = self.counts.sum(axis=1) >= n_votes
        return type(self)(self.counts[kept], self.items[kept])

    @property
    def n_items(self) -> int:
        return int(self.items.sum())

    @property
    def votes_by_class(self) -> Floats:
        return np.asarray(self.items @ self.counts)


def rater_pairs(votes: Votes) -> RaterPairs:
    from scipy.sparse import csr_array

    k = votes.n_classes
    cast = csr_array(
        (np.ones(len(votes.items)), (votes.items, votes.raters * k + votes.labels)),
        shape=(votes.n_items, votes.n_raters * k),
    )
    together = (cast.T @ cast).tocoo()
    first, first_label = np.divmod(together.row.astype(np.int64), k)
    second, second_label = np.divmod(together.col.astype(np.int64), k)
    apart = first != second
    pairs, pair_of = np.unique((first * votes.n_raters + second)[apart], return_inverse=True)
    confusions = np.zeros((len(pairs), k, k))
    confusions[pair_of, first_label[apart], second_label[apart]] = together.data[apart]
    return RaterPairs(pairs // max(votes.n_raters, 1), pairs % max(votes.n_raters, 1), confusions)


def published_pairwise(pairs: RaterPairs) -> Floats | None:
    """Between two raters, averaged over the pairs that have enough items in every row, if any."""
    complete = (pairs.confusions.sum(axis=2) >= MIN_ROW_ITEMS).all(axis=1)
    return normalise(pairs.confusions[complete]).mean(axis=0) if complete.any() else None


def pooled_pairwise(tallies: Tallies) -> Floats:
    """Between any two votes on one item."""
    enough = tallies.items @ (tallies.counts > 0) >= MIN_ROW_ITEMS
    return _rows_with(enough, _coincidences(tallies))


def published_majority(votes: Votes, tie_winner: int | None) -> Floats | None:
    """Between the plurality of ten or more and each rater who used every class enough, if any."""
    counts = votes.counts()
    votes = votes.where(counts.sum(axis=1)[votes.items] >= _PUBLISHED_PANEL)
    plurality = _plurality(counts, tie_winner)
    confusions = np.zeros((votes.n_raters, votes.n_classes, votes.n_classes))
    np.add.at(confusions, (votes.raters, plurality[votes.items], votes.labels), 1)
    used_every_class = (confusions.sum(axis=1) >= MIN_ROW_ITEMS).all(axis=1)
    rows = normalise(confusions[used_every_class]).sum(axis=0)
    return _rows_with(rows.sum(axis=1) > 0, rows) if used_every_class.any() else None


def pooled_majority(tallies: Tallies, tie_winner: int | None) -> Floats:
    """Between the plurality of three or more and any of those votes."""
    panels = tallies.with_at_least(_SMALLEST_PANEL)
    counts = panels.counts
    of_class = one_hot(_plurality(counts, tie_winner), counts.shape[1]) * panels.items[:, None]
    return _rows_with(of_class.sum(axis=0) >= MIN_ROW_ITEMS, of_class.T @ normalise(counts))


def cohen_kappa(confusion: Floats) -> float:
    """Of two raters, from their (k, k) counts."""
    n_items = confusion.sum()
    if n_items < MIN_COEFFICIENT_ITEMS:
        return math.nan
    chance = confusion.sum(axis=0) @ confusion.sum(axis=1) / n_items**2
    return _beyond_chance(np.trace(confusion) / n_items, chance)


def fleiss_kappa(tallies: Tallies) -> float:
    """Where the number of votes varies, every item weighs the same."""
    if tallies.n_items < MIN_COEFFICIENT_ITEMS:
        return math.nan
    observed = tallies.items @ agreement_by_item(tallies.counts) / tallies.n_items
    shares = tallies.items @ normalise(tallies.counts) / tallies.n_items
    return _beyond_chance(float(observed), float(shares @ shares))


def krippendorff_alpha(tallies: Tallies) -> float:
    """For nominal classes."""
    if tallies.n_items < MIN_COEFFICIENT_ITEMS:
        return math.nan
    totals = tallies.votes_by_class
    n_votes = totals.sum()
    chance = totals @ (totals - 1) / (n_votes * (n_votes - 1))
    return _beyond_chance(np.trace(_coincidences(tallies)) / n_votes, chance)


def agreement_by_item(counts: Floats) -> Floats:
    """The share of each item's pairs of votes that agree. Every item needs two votes."""
    sizes = counts.sum(axis=1)
    return np.asarray((counts * (counts - 1)).sum(axis=1) / (sizes * (sizes - 1)))


def _coincidences(tallies: Tallies) -> Floats:
    """Ordered pairs of votes on one item, weighted so that every vote counts once."""
    counts = tallies.counts
    weighted = counts * (tallies.items / (counts.sum(axis=1) - 1))[:, None]
    return np.asarray(weighted.T @ counts - np.diag(weighted.sum(axis=0)))


def _plurality(counts: Floats, tie_winner: int | None) -> Integers:
    """Ties go to `tie_winner`, and else to the earlier class."""
    return np.asarray((counts + 0.5 * (np.arange(counts.shape[1]) == tie_winner)).argmax(axis=1))


def _rows_with(enough: Booleans, confusion: Floats) -> Floats:
    return np.where(enough[:, None], normalise(confusion), np.nan)


def _beyond_chance(observed: float, chance: float) -> float:
    """Undefined where every vote is for one class."""
    return float((observed - chance) / (1 - chance)) if chance < 1 else math.nan
