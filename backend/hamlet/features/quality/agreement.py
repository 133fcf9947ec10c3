"""Agreement between raters, for a table of votes or a project."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np

from hamlet.features.quality.schemas import Agreement, RaterPair
from hamlet.features.quality.votes import NamedVotes
from hamlet.toolkit.stats import agreement
from hamlet.toolkit.stats.arrays import Floats


def measure_agreement(named: NamedVotes, *, as_published: bool = False) -> Agreement:
    """Raters are pooled, unless the published protocol is asked for and the votes allow it.

    In a project of a few raters that protocol would keep a pair or two and drop the other votes.
    """
    classes, votes = named.classes, named.votes
    tallies = agreement.Tallies.of(named.counts())
    pairs = agreement.rater_pairs(votes)
    other = next((index for index, name in enumerate(classes) if name.casefold() == "other"), None)
    by_pair = agreement.published_pairwise(pairs) if as_published else None
    by_rater = agreement.published_majority(votes, other) if as_published else None
    pairwise = agreement.pooled_pairwise(tallies) if by_pair is None else by_pair
    majority = agreement.pooled_majority(tallies, other) if by_rater is None else by_rater
    pairwise_by_class = _diagonal(pairwise, classes)
    majority_by_class = _diagonal(majority, classes)
    listed = _list_pairs(pairs, named.raters)
    return Agreement(
        classes=list(classes),
        raters=sorted(named.raters[rater] for rater in np.unique(pairs.first)),
        sequences=tallies.n_items,
        votes=round(tallies.votes_by_class.sum()),
        pairwise=pairwise_by_class,
        majority=majority_by_class,
        pairwise_mean=_mean(list(pairwise_by_class.values())),
        majority_mean=_mean(list(majority_by_class.values())),
        pairwise_pooled=by_pair is None,
        majority_pooled=by_rater is None,
        pairwise_matrix=_rows(pairwise),
        majority_matrix=_rows(majority),
        cohen_kappa=_mean([pair.cohen_kappa for pair in listed]),
        fleiss_kappa=_known(agreement.fleiss_kappa(tallies)),
        krippendorff_alpha=_known(agreement.krippendorff_alpha(tallies)),
        pairs=listed,
    )


def _list_pairs(pairs: agreement.RaterPairs, names: Sequence[str]) -> list[RaterPair]:
    shared = pairs.confusions.sum(axis=(1, 2))
    kept = (pairs.first < pairs.second) & (shared >= agreement.MIN_COEFFICIENT_ITEMS)
    listed = []
    for index in np.flatnonzero(kept):
        listed.append(
            RaterPair(
                raters=sorted((names[pairs.first[index]], names[pairs.second[index]])),
                sequences=round(shared[index]),
                agreement=np.trace(pairs.confusions[index]) / shared[index],
                cohen_kappa=_known(agreement.cohen_kappa(pairs.confusions[index])),
            )
        )
    return sorted(listed, key=lambda pair: pair.raters)


def _known(value: float) -> float | None:
    return None if np.isnan(value) else value


def _mean(values: list[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _diagonal(matrix: Floats, classes: Sequence[str]) -> dict[str, float | None]:
    return dict(zip(classes, map(_known, np.diag(matrix).tolist()), strict=True))


def _rows(matrix: Floats) -> list[list[float] | None]:
    return [None if np.isnan(row).any() else row.tolist() for row in matrix]
