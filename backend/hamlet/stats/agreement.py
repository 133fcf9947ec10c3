"""How far raters agree. A figure that rests on too few items is NaN.

Each rater has at most one vote on an item. Agreement by class is the diagonal of a (k, k) matrix:
of the items that one side gave the row's class, the share that the other side gave the column's.
The published protocol is that of the IIIC study (Jing et al., Neurology 2023). It needs a large
panel, whereas pooling uses whatever votes there are.
"""

import math
from dataclasses import dataclass

import numpy as np

from hamlet.stats.arrays import Booleans, Floats, Integers, normalise, one_hot
from hamlet.stats.votes import Votes

# For a row of a confusion matrix, and for a coefficient.
MIN_ROW_ITEMS = 10
MIN_COEFFICIENT_ITEMS = 20

_PUBLISHED_PANEL = 10
_SMALLEST_PANEL = 3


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


def published_pairwise(pairs: RaterPairs) -> Floats | None:
    """Between two raters, averaged over the pairs that have enough items in every row, if any."""
    complete = (pairs.confusions.sum(axis=2) >= MIN_ROW_ITEMS).all(axis=1)
    return normalise(pairs.confusions[complete]).mean(axis=0) if complete.any() else None


def pooled_pairwise(counts: Floats) -> Floats:
    """Between any two votes on one item, from votes per item and class."""
    counts = _compared(counts)
    return _rows_with((counts > 0).sum(axis=0) >= MIN_ROW_ITEMS, _coincidences(counts))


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


def pooled_majority(counts: Floats, tie_winner: int | None) -> Floats:
    """Between the plurality of three or more and any of those votes."""
    counts = counts[counts.sum(axis=1) >= _SMALLEST_PANEL]
    of_class = one_hot(_plurality(counts, tie_winner), counts.shape[1])
    return _rows_with(of_class.sum(axis=0) >= MIN_ROW_ITEMS, of_class.T @ normalise(counts))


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


def _plurality(counts: Floats, tie_winner: int | None) -> Integers:
    """Ties go to `tie_winner`, and else to the earlier class."""
    return np.asarray((counts + 0.5 * (np.arange(counts.shape[1]) == tie_winner)).argmax(axis=1))


def _rows_with(enough: Booleans, confusion: Floats) -> Floats:
    return np.where(enough[:, None], normalise(confusion), np.nan)


def _beyond_chance(observed: float, chance: float) -> float:
    """Undefined where every vote is for one class."""
    return float((observed - chance) / (1 - chance)) if chance < 1 else math.nan
