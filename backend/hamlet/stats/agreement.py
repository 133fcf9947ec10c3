"""How far raters agree. A figure that rests on too few items is NaN.

Each rater has at most one vote on an item. The figures by class follow Jing et al. (Neurology,
2023) wherever the votes allow it.
"""

import math
from dataclasses import dataclass

import numpy as np

from hamlet.stats.arrays import Booleans, Floats, Integers, normalise
from hamlet.stats.votes import Votes

# For a row of a confusion matrix, and for a coefficient.
MIN_ROW_ITEMS = 10
MIN_COEFFICIENT_ITEMS = 20

_PUBLISHED_PANEL = 10
_SMALLEST_PANEL = 3


@dataclass(frozen=True)
class ClassAgreement:
    # (k, k) Of the items that one side gave the row's class, the share that the other side gave
    # the column's. The diagonal is the agreement.
    matrix: Floats
    # The votes were too few for the published protocol, so all raters were pooled.
    pooled: bool


@dataclass(frozen=True)
class RaterPairs:
    """Every ordered pair of raters who share an item."""

    first: Integers
    second: Integers
    # (n_pairs, k, k) Shared items, by the first rater's vote and the second's.
    confusions: Floats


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


def pairwise_agreement(pairs: RaterPairs, counts: Floats) -> ClassAgreement:
    """Between two raters, averaged over the pairs that have enough items in every row.

    Where no pair has, all pairs of votes in `counts` (n_items, k) are pooled.
    """
    complete = (pairs.confusions.sum(axis=2) >= MIN_ROW_ITEMS).all(axis=1)
    if complete.any():
        return ClassAgreement(normalise(pairs.confusions[complete]).mean(axis=0), pooled=False)
    counts = _compared(counts)
    return _pooled(_coincidences(counts), n_items=(counts > 0).sum(axis=0))


def majority_agreement(votes: Votes, counts: Floats, tie_winner: int | None) -> ClassAgreement:
    """Between the plurality of ten or more votes and each rater who used every class enough.

    Where no rater has, the items with three votes or more are pooled. Ties go to `tie_winner`,
    and else to the earlier class.
    """
    k = votes.n_classes
    plurality = (counts + 0.5 * (np.arange(k) == tie_winner)).argmax(axis=1)
    sizes = counts.sum(axis=1)
    on_panel = votes.where(sizes[votes.items] >= _PUBLISHED_PANEL)
    confusions = np.zeros((votes.n_raters, k, k))
    np.add.at(confusions, (on_panel.raters, plurality[on_panel.items], on_panel.labels), 1)
    used_every_class = (confusions.sum(axis=1) >= MIN_ROW_ITEMS).all(axis=1)
    if used_every_class.any():
        rows = normalise(confusions[used_every_class]).sum(axis=0)
        return ClassAgreement(_rows_with(rows.sum(axis=1) > 0, rows), pooled=False)
    of_class = (plurality[:, None] == np.arange(k)) & (sizes >= _SMALLEST_PANEL)[:, None]
    return _pooled(of_class.T @ normalise(counts), n_items=of_class.sum(axis=0))


def cohen_kappa(confusion: Floats) -> float:
    """Of two raters, from their (k, k) counts."""
    n_items = confusion.sum()
    if n_items < MIN_COEFFICIENT_ITEMS:
        return math.nan
    chance = confusion.sum(axis=0) @ confusion.sum(axis=1) / n_items**2
    return _beyond_chance(np.trace(confusion) / n_items, chance)


def fleiss_kappa(counts: Floats) -> float:
    """From votes per item and class. Where their number varies, every item weighs the same."""
    counts = _compared(counts)
    if len(counts) < MIN_COEFFICIENT_ITEMS:
        return math.nan
    shares = normalise(counts).mean(axis=0)
    return _beyond_chance(agreement_by_item(counts).mean(), float(shares @ shares))


def krippendorff_alpha(counts: Floats) -> float:
    """For nominal classes, from votes per item and class."""
    counts = _compared(counts)
    if len(counts) < MIN_COEFFICIENT_ITEMS:
        return math.nan
    totals = counts.sum(axis=0)
    n_votes = totals.sum()
    chance = totals @ (totals - 1) / (n_votes * (n_votes - 1))
    return _beyond_chance(np.trace(_coincidences(counts)) / n_votes, chance)


def agreement_by_item(counts: Floats) -> Floats:
    """The share of each item's pairs of votes that agree. Every item needs two votes."""
    sizes = counts.sum(axis=1)
    return np.asarray((counts * (counts - 1)).sum(axis=1) / (sizes * (sizes - 1)))


def _compared(counts: Floats) -> Floats:
    return counts.compress(counts.sum(axis=1) > 1, axis=0)


def _coincidences(counts: Floats) -> Floats:
    """Ordered pairs of votes on one item, weighted so that every vote counts once."""
    weighted = counts / (counts.sum(axis=1, keepdims=True) - 1)
    return np.asarray(weighted.T @ counts - np.diag(weighted.sum(axis=0)))


def _pooled(confusion: Floats, n_items: Integers) -> ClassAgreement:
    return ClassAgreement(_rows_with(n_items >= MIN_ROW_ITEMS, confusion), pooled=True)


def _rows_with(enough: Booleans, confusion: Floats) -> Floats:
    return np.where(enough[:, None], normalise(confusion), np.nan)


def _beyond_chance(observed: float, chance: float) -> float:
    """Undefined where every vote is for one class."""
    return float((observed - chance) / (1 - chance)) if chance < 1 else math.nan
