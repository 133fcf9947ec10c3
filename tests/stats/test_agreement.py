import krippendorff
import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score
from statsmodels.stats import inter_rater

from hamlet.toolkit.stats import agreement
from hamlet.toolkit.stats.agreement import Tallies
from hamlet.toolkit.stats.votes import Votes

K = 4


def panel(n_items=300, n_raters=5, missing=0.0):
    """Votes in long form, and as (raters, items) with NaN."""
    rng = np.random.default_rng(0)
    truths = rng.choice(K, n_items, p=[0.4, 0.3, 0.15, 0.15])
    shape = (n_raters, n_items)
    wide = np.where(rng.random(shape) < 0.6, truths, rng.integers(K, size=shape)).astype(float)
    wide[rng.random(shape) < missing] = np.nan
    raters, items = np.nonzero(~np.isnan(wide))
    return Votes(items, raters, wide[raters, items].astype(int), n_items, n_raters, K), wide


def test_cohens_kappa_matches_scikit_learn_for_every_pair():
    votes, wide = panel(missing=0.3)
    pairs = agreement.rater_pairs(votes)
    assert len(pairs.confusions) == 5 * 4
    for first, second, confusion in zip(pairs.first, pairs.second, pairs.confusions, strict=True):
        both = wide[[first, second]][:, ~np.isnan(wide[first] + wide[second])]
        assert agreement.cohen_kappa(confusion) == pytest.approx(cohen_kappa_score(*both))


def test_fleiss_kappa_matches_statsmodels():
    counts = panel()[0].counts()
    assert agreement.fleiss_kappa(Tallies.of(counts)) == pytest.approx(
        inter_rater.fleiss_kappa(counts)
    )


@pytest.mark.parametrize("missing", [0, 0.6])
def test_alpha_matches_the_krippendorff_package(missing):
    votes, wide = panel(missing=missing)
    expected = krippendorff.alpha(wide, level_of_measurement="nominal")
    assert agreement.krippendorff_alpha(Tallies.of(votes.counts())) == pytest.approx(expected)


@pytest.mark.parametrize("coefficient", [agreement.fleiss_kappa, agreement.krippendorff_alpha])
def test_there_is_no_coefficient_for_few_items_or_a_single_class(coefficient):
    assert np.isnan(coefficient(Tallies.of(panel(n_items=19)[0].counts())))
    assert np.isnan(coefficient(Tallies.of(np.tile([3.0, 0.0], (50, 1)))))


def test_pooling_gives_a_figure_where_no_pair_has_enough_of_every_class():
    rows = [(item, rater, "a") for item in range(10) for rater in "xy"]
    rows += [(10, "x", "a"), (10, "y", "b")]
    votes = Votes.of(rows, ["a", "b"])
    assert agreement.published_pairwise(agreement.rater_pairs(votes)) is None
    np.testing.assert_allclose(
        np.diag(agreement.pooled_pairwise(Tallies.of(votes.counts()))), [20 / 21, np.nan]
    )


@pytest.mark.parametrize(("tie_winner", "row"), [(2, 2), (None, 0)])
def test_a_tied_plurality_goes_to_the_tie_winner_or_else_the_first_class(tie_winner, row):
    votes = Votes.of([(item, name, name) for item in range(10) for name in "abc"], list("abc"))
    found = agreement.pooled_majority(Tallies.of(votes.counts()), tie_winner)
    assert np.flatnonzero(~np.isnan(np.diag(found))).tolist() == [row]


@pytest.mark.parametrize("most", [3, 1_000_000])
def test_items_with_the_same_votes_are_counted_together(most):
    tallies = Tallies.of(np.array([[most, 0, 1], [0, 1, 0], [most, 0, 1], [0, 2, 0]], dtype=float))
    found = zip(tallies.counts.tolist(), tallies.items.tolist(), strict=True)
    assert sorted(found) == [([0, 2, 0], 1), ([most, 0, 1], 2)]
