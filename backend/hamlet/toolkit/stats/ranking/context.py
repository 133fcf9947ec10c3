"""The strategy `context`: the probability of each class, given all that is known of a sequence.

Nothing here is trained in advance. How far to trust the model, the patient, the neighbours and
each rater is fitted to the table that is being ranked.
"""

from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np

from hamlet.toolkit.stats.arrays import MISSING, Floats, Integers, normalise, one_hot
from hamlet.toolkit.stats.latent import (
    Feature,
    Fit,
    fit_latent,
    log_likelihood,
    log_probabilities,
    uniform_confusion,
)
from hamlet.toolkit.stats.ranking.evidence import Evidence, Timeline
from hamlet.toolkit.stats.ranking.stretches import Chains, follow_stretches
from hamlet.toolkit.stats.ranking.surroundings import (
    over_group,
    over_lookalikes,
    over_neighbours,
    over_similar,
    subgroups,
)
from hamlet.toolkit.stats.votes import Votes

# Errors are alike within a patient, so in the fit none counts for more than this many sequences.
_PATIENT_CAP = 30.0
# A mean over few sequences is drawn towards the wider mean, which counts as this many.
_PRIOR_SEQUENCES = 4.0
_REVIEW_ACCURACY = 0.9
# The chance that a label is a slip, and says nothing of how its rater read the pattern.
_SLIP_RATE = 0.2
_SIMILAR_WEIGHT = 3.0
# The share of seizure windows that show nothing which a model could see, such as the end of one.
_UNSEEN_SEIZURES = 0.2


@dataclass(frozen=True)
class _Table:
    """The evidence with nothing left optional. Arrays of classes are one-hot, or zero."""

    evidence: Evidence
    probabilities: Floats
    patients: Integers
    raters: Integers
    first_labels: Floats
    reviews: Floats
    votes: Votes
    weights: Floats

    @classmethod
    def of(cls, evidence: Evidence) -> Self:
        n_rows, k = evidence.pred_probs.shape
        unknown = np.full(n_rows, MISSING)
        reviewed = np.zeros(n_rows, dtype=bool) if evidence.reviewed is None else evidence.reviewed
        before_review = unknown if evidence.first_labels is None else evidence.first_labels
        first = np.where(reviewed, before_review, evidence.labels)
        given = unknown if evidence.raters is None else evidence.raters
        raters = np.unique(given, return_inverse=True)[1]
        patients = evidence.patient_numbers()
        labelled = evidence.labels != MISSING
        n_labelled = np.bincount(patients, weights=labelled)[patients]
        votes = Votes(np.arange(n_rows), raters, first, n_rows, int(raters.max()) + 1, k)
        return cls(
            evidence=evidence,
            probabilities=np.asarray(evidence.pred_probs, dtype=np.float64),
            patients=patients,
            raters=raters,
            first_labels=one_hot(first, k),
            reviews=one_hot(np.where(reviewed, evidence.labels, MISSING), k),
            votes=votes.where(first != MISSING),
            weights=labelled * _PATIENT_CAP / (_PATIENT_CAP + n_labelled - 1),
        )


def context_probabilities(evidence: Evidence) -> Floats:
    """Calibrated probabilities (n, k), which take the sequence's own label into account."""
    table = _Table.of(evidence)
    k = table.votes.n_classes
    reviews = table.reviews @ np.log(uniform_confusion(k, _REVIEW_ACCURACY))
    own = Feature(log_probabilities(table.probabilities), 0.8)

    fit = fit_latent(table.votes, [own, *_surroundings(table)], table.weights, reviews)
    posterior = normalise(
        _with_unseen_seizures(table, fit.prior) * _label_likelihood(table, fit) * np.exp(reviews)
    )
    if evidence.seizure_class is not None:
        fit = fit_latent(table.votes, [own], table.weights, reviews)
        alone = normalise(fit.prior * np.exp(log_likelihood(table.votes, fit.confusions) + reviews))
        posterior = _guard(posterior, alone, evidence.seizure_class)
    if evidence.timeline is not None:
        chains = Chains.of(evidence.timeline)
        if (linked := chains.has_neighbour()).any():
            along = _along_recordings(table, evidence.timeline, chains, own, reviews)
            posterior = np.where(linked[:, None], along, posterior)
    return _follow_reviews(table, posterior)


def _along_recordings(
    table: _Table, timeline: Timeline, chains: Chains, own: Feature, reviews: Floats
) -> Floats:
    """The probabilities where neighbouring windows can be followed through time."""
    features = [own]
    if table.evidence.measures is not None:
        # Where the model is wrong about a patient, their look-alikes show by how much.
        residuals = one_hot(table.evidence.labels, table.votes.n_classes) - table.probabilities
        residuals *= (table.evidence.labels != MISSING)[:, None]
        similar = over_similar(table.patients, table.evidence.measures, timeline, residuals)
        features.append(Feature(similar, _SIMILAR_WEIGHT))
    fit = fit_latent(table.votes, features, table.weights, reviews)
    mistakes = fit.confusions.mean(axis=0)
    return follow_stretches(
        chains,
        _with_unseen_seizures(table, fit.prior),
        table.first_labels,
        mistakes,
        np.exp(reviews),
    )[0]


def _with_unseen_seizures(table: _Table, prior: Floats) -> Floats:
    """Keep a share of the seizures' overall probability in every window of a recording."""
    if (seizure := table.evidence.seizure_class) is None or table.evidence.timeline is None:
        return prior
    kept = prior.copy()
    kept[:, seizure] += _UNSEEN_SEIZURES * (prior[:, seizure].mean() - prior[:, seizure])
    return normalise(kept)


def _surroundings(table: _Table) -> list[Feature]:
    """What the patient, the neighbours and the patient's other raters say of each row."""
    seen = np.where(table.reviews.any(axis=1, keepdims=True), table.reviews, table.probabilities)
    overall = normalise(table.weights @ seen + 1)
    patient = _shrunk(over_group(table.patients, seen), overall)
    nearby = _shrunk(over_neighbours(table.evidence.timeline, seen), patient)

    # However many of a patient's sequences a rater labelled, that is about one opinion.
    readings = subgroups(table.patients, table.raters)
    opinions = table.first_labels / np.bincount(readings)[readings, None]
    colleagues = over_group(table.patients, opinions) - over_group(readings, opinions)
    return [
        Feature(log_probabilities(patient) - log_probabilities(overall), 0.5),
        Feature(log_probabilities(nearby) - log_probabilities(patient), 0.5),
        Feature(_shrunk(colleagues, patient) - patient, 0.5),
    ]


def _shrunk(counts: Floats, towards: Floats) -> Floats:
    return normalise(counts + _PRIOR_SEQUENCES * towards)


def _label_likelihood(table: _Table, fit: Fit) -> Floats:
    """Of each row's first label under each class, up to a factor for the row.

    A rater's errors are correlated within a patient, so their other labels are no independent
    votes. They show how the rater read this pattern, and so whether this label is a slip.
    """
    k = table.votes.n_classes
    by_class = [fit.confusions[:, true] for true in range(k)]
    expected = np.zeros_like(fit.prior)
    for true, votes_given in enumerate(by_class):
        expected += fit.prior[:, true, None] * votes_given[table.raters]
    label = (1 - _SLIP_RATE) * table.first_labels + _SLIP_RATE / k
    surprise = _usual_reading(table, expected) * label / expected
    return np.stack([(given[table.raters] * surprise).sum(axis=1) for given in by_class], axis=1)


def _usual_reading(table: _Table, expected: Floats) -> Floats:
    """Predict each label from the rater's labels around it, with the weights that predict best."""
    readings = subgroups(table.patients, table.raters)
    alike = over_lookalikes(readings, table.probabilities, table.first_labels)
    nearby = over_neighbours(table.evidence.timeline, table.first_labels)
    at_label = (table.votes.items, table.votes.labels)
    parts = np.stack([expected, alike, nearby], axis=-1)
    of_label, of_any = parts[at_label], parts.sum(axis=1)[table.votes.items]

    def fit_quality(mix: Floats) -> float:
        return float(table.weights[table.votes.items] @ np.log(of_label @ mix / (of_any @ mix)))

    strengths = (0.0, 0.125, 0.5, 2.0)
    best = max((np.array([1, *mix]) for mix in product(strengths, repeat=2)), key=fit_quality)
    return normalise(parts @ best)


def _guard(posterior: Floats, alone: Floats, seizure: int) -> Floats:
    """Seizures are short, so their surroundings may argue for one but never against."""
    floor = np.maximum(posterior[:, seizure], alone[:, seizure])[:, None]
    is_seizure = np.arange(posterior.shape[1]) == seizure
    return np.where(is_seizure, floor, (1 - floor) * normalise(posterior * ~is_seizure))


def _follow_reviews(table: _Table, posterior: Floats) -> Floats:
    """Move towards the verdicts on the patient's lookalikes that had the same first label."""
    if not table.reviews.any():
        return posterior
    same_claim = subgroups(table.patients, table.first_labels.argmax(axis=1))
    return _shrunk(over_lookalikes(same_claim, table.probabilities, table.reviews), posterior)
